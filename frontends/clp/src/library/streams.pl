% Reading and writing on streams, and consulting files from a query.

open(File, Mode, Stream, _) :- open(File, Mode, Stream).
close(Stream) :- '$close'(Stream, _).
current_input(user_input).
flush_output.
flush_output(_).

format(Sink, Text, Arguments) :-
    (   nonvar(Sink), '$sink'(Sink, _, _) -> with_output_to(Sink, format(Text, Arguments))
    ;   '$format'(Sink, Text, Arguments)
    ).
with_output_to(Sink, Goal) :-
    current_output(Old), '$open_text'(Stream), set_output(Stream),
    call_cleanup(Goal, ( system:set_output(Old), '$close'(Stream, Atom) )),
    ( '$sink'(Sink, Atom, Convert) -> call(Convert) ; domain_error(output_sink, Sink) ).
'$sink'(atom(Text), Atom, Text = Atom).
'$sink'(string(Text), Atom, Text = Atom).
'$sink'(codes(Codes), Atom, atom_codes(Atom, Codes)).
'$sink'(chars(Chars), Atom, atom_chars(Atom, Chars)).

nl(Stream) :- format(Stream, '~n', []).
write(Stream, Term) :- format(Stream, '~w', [Term]).
writeln(Stream, Term) :- format(Stream, '~w~n', [Term]).
writeq(Stream, Term) :- format(Stream, '~q', [Term]).
print(Stream, Term) :- writeq(Stream, Term).
write_canonical(Stream, Term) :- format(Stream, '~k', [Term]).
write_term(Term, Options) :- current_output(Stream), write_term(Stream, Term, Options).
write_term(Stream, Term, Options) :-
    (   memberchk(ignore_ops(true), Options) -> write_canonical(Stream, Term)
    ;   memberchk(quoted(true), Options) -> writeq(Stream, Term)
    ;   write(Stream, Term)
    ).
put_char(Char) :- format('~c', [Char]).
put_char(Stream, Char) :- format(Stream, '~c', [Char]).
tab(Count) :- Last is Count, forall(system:between(1, Last, _), write(' ')).
portray_clause(Clause) :- current_output(Stream), portray_clause(Stream, Clause).
portray_clause(Stream, Clause) :-
    copy_term(Clause, Copy), numbervars(Copy, 0, _),
    ( Copy = (Head :- true) -> format(Stream, '~q.~n', [Head]) ; format(Stream, '~q.~n', [Copy]) ).
listing(Which) :-
    ( Which = Name/Arity -> true ; Name = Which ),
    (   current_predicate(Name/Arity), functor(Head, Name, Arity), clause(Head, Body), portray_clause((Head :- Body)), fail
    ;   true
    ).

read(Term) :- read(user_input, Term).
read(Stream, Term) :- '$read'(Stream, Term, _).
read_term(Term, Options) :- read_term(user_input, Term, Options).
read_term(Stream, Term, Options) :-
    '$read'(Stream, Term, Names),
    ( memberchk(variable_names(Asked), Options) -> Asked = Names ; true ),
    ( memberchk(variables(Variables), Options) -> term_variables(Term, Variables) ; true ).
get_char(Char) :- get_char(user_input, Char).
peek_char(Char) :- peek_char(user_input, Char).
at_end_of_stream(Stream) :- peek_char(Stream, end_of_file).
read_line_to_string(Stream, Line) :-
    (   at_end_of_stream(Stream) -> Line = end_of_file
    ;   '$rest_of_line'(Stream, Chars), atom_chars(Whole, Chars), split_string(Whole, '', '\r', [Line])
    ).
'$rest_of_line'(Stream, Chars) :-
    get_char(Stream, Char),
    ( ( Char == '\n' ; Char == end_of_file ) -> Chars = [] ; Chars = [Char|Rest], '$rest_of_line'(Stream, Rest) ).

% Its clauses become dynamic, and replace those that their predicates had.
consult(Files) :- is_list(Files), !, maplist(system:consult, Files).
consult(File) :- open(File, source, Stream), call_cleanup('$load'(Stream, [], Later), system:close(Stream)), maplist('$obey', Later).
[File|Files] :- consult([File|Files]).
ensure_loaded(Source) :- use_module(Source).
'$load'(Stream, Seen, Later) :-
    read(Stream, Read), expand_term(Read, Term),
    (   Term == end_of_file -> Later = []
    ;   nonvar(Term), Term = (:- initialization(Goal)) -> Later = [Goal|Rest], '$load'(Stream, Seen, Rest)
    ;   nonvar(Term), ( Term = (:- Goal) ; Term = (?- Goal) ) -> '$obey'(Goal), '$load'(Stream, Seen, Later)
    ;   '$clause_parts'(Term, Qualified, _), '$retract'(Qualified, Head), functor(Head, Name, Arity),
        ( memberchk(Name/Arity, Seen) -> Now = Seen ; abolish(Name/Arity), Now = [Name/Arity|Seen] ),
        assertz(Term), '$load'(Stream, Now, Later)
    ).
'$obey'(Goal) :- ( \+ \+ Goal -> true ; domain_error(a_directive_that_succeeds, Goal) ).
module(_, Exports) :- '$export'(Exports).
