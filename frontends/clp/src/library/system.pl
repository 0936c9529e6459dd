% Clauses, flags, terms, errors and random numbers.

dynamic(Which) :-
    (   Which == [] -> true
    ;   nonvar(Which), ( Which = (First, Rest) ; Which = [First|Rest] ) -> dynamic(First), dynamic(Rest)
    ;   '$dynamic'(Which)
    ).
multifile(_).
meta_predicate(_).
style_check(_).

'$clause_parts'(Clause, Head, Body) :-
    (   nonvar(Clause), Clause = _:Inner -> '$clause_parts'(Inner, Head, Body)
    ;   nonvar(Clause), Clause = (Head :- Body) -> true
    ;   Head = Clause, Body = true
    ).
retract(Clause) :-
    '$clause_parts'(Clause, Qualified, Body), '$retract'(Qualified, Head), '$stored'(Head, Body, Place), '$erase'(Head, Place).
retractall(Qualified) :-
    '$retract'(Qualified, Head),
    ( '$stored'(Head, _, Place), '$erase'(Head, Place), fail ; functor(Head, Name, Arity), '$dynamic'(Name/Arity) ).
clause(Qualified, Body) :-
    '$clause'(Qualified, Head),
    ( '$origin'(Head, dynamic) -> '$stored'(Head, Body, _) ; '$compiled'(Head, 0, Index, Clause), '$from_clause'(Head, Index, Clause, Body) ).
'$from_clause'(Head, Index, Clause, Body) :-
    From is Index + 1,
    (   '$compiled'(Head, From, Next, Later) -> ( Clause = (Head :- Body) ; '$from_clause'(Head, Next, Later, Body) )
    ;   Clause = (Head :- Body)
    ).

current_predicate(Which) :-
    (   nonvar(Which), Which = _:Inner -> current_predicate(Inner)
    ;   Which = Name/Arity, ( var(Name) ; atom(Name) ), ( var(Arity) ; integer(Arity) )
    ->  (   ground(Which) -> Arity >= 0, functor(Head, Name, Arity), '$origin'(Head, _)
        ;   '$predicates'(Own, Dynamic), ( member(Which, Own) ; member(Which, Dynamic) )
        )
    ;   type_error(predicate_indicator, Which)
    ).
predicate_property(Head, Property) :-
    '$origin'(Head, Origin),
    (   member(Property, [defined, Origin])
    ;   Origin \== built_in, Property = number_of_clauses(Count), aggregate_all(count, system:clause(Head, _), Count)
    ).
current_op(Priority, Kind, Name) :- '$operators'(All), member(op(Priority, Kind, Name), All).

nb_current(Name, Value) :- catch(system:nb_getval(Name, Value), error(existence_error(variable, _), _), fail).
flag(Name, Old, New) :-
    atomic_list_concat(['$flag ', Name], Key), ( nb_current(Key, Value) -> Old = Value ; Old = 0 ), Next is New, nb_setval(Key, Next).

% Any flag may be set. Only double_quotes and clpBNR_default_precision change what a program does.
'$default_flag'(bounded, false).
'$default_flag'(debug, off).
'$default_flag'(unknown, error).
'$default_flag'(double_quotes, atom).
'$default_flag'(prefer_rationals, true).
'$default_flag'(max_tagged_integer, Most) :- Most is max_tagged_integer.
'$default_flag'(min_tagged_integer, Least) :- Least is min_tagged_integer.
'$default_flag'(float_max, Most) :- Most is (2^53 - 1)*2^971.
'$default_flag'(clpBNR_default_precision, 6).
'$default_flag'(clpBNR_iteration_limit, 3000).
'$default_flag'(clpBNR_verbose, false).
current_prolog_flag(Flag, Value) :-
    ( var(Flag) -> true ; must_be(atom, Flag) ),
    (   '$stored'('$flag'(Flag, Value), true, _)
    ;   '$default_flag'(Flag, Default), \+ '$stored'('$flag'(Flag, _), true, _), Value = Default
    ).
set_prolog_flag(Flag, Value) :-
    must_be(atom, Flag), must_be(nonvar, Value),
    (   memberchk(Flag, [bounded, max_tagged_integer, min_tagged_integer, float_max]) -> permission_error(modify, flag, Flag)
    ;   ( Flag == double_quotes, \+ '$double_quotes'(Value) ; Flag == unknown, Value \== error ) -> domain_error(flag_value, Flag + Value)
    ;   retractall('$flag'(Flag, _)), assertz('$flag'(Flag, Value))
    ).

% Control. The goal runs once.
call_cleanup(Goal, Cleanup) :-
    ( catch(Goal, Ball, ( system:ignore(Cleanup), throw(Ball) )) -> ignore(Cleanup) ; ignore(Cleanup), fail ).
setup_call_cleanup(Setup, Goal, Cleanup) :- once(Setup), call_cleanup(Goal, Cleanup).
halt(_) :- halt.
time(Goal) :- call(Goal).
statistics(Key, Value) :-
    '$milliseconds'(Count),
    (   Key == cputime -> Value is Count/1000
    ;   must_be(oneof([runtime, walltime]), Key), flag('$clock', Before, Count), Since is Count - Before, Value = [Count, Since]
    ).
debug(_).
nodebug(_).
debug(_, _, _).
assertion(Goal) :- ( \+ \+ Goal -> true ; throw(error(assertion_failed(Goal), assertion(Goal))) ).

% Terms.
A =@= B :- \+ \+ ( copy_term(A, X), copy_term(B, Y), subsumes_term(X, Y), subsumes_term(Y, X) ).
A \=@= B :- \+ A =@= B.
subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).
unify_with_occurs_check(A, B) :- A = B, acyclic_term(A).
numbervars(Term, Start, End) :-
    term_variables(Term, Variables), exclude('$interval', Variables, Plain), foldl('$name_variable', Plain, Start, End).
'$name_variable'('$VAR'(Number), Number, Next) :- Next is Number + 1.
compound_name_arguments(Term, Name, Arguments) :- Term =.. [Name|Arguments].
plus(A, B, Sum) :- Sum =:= A + B.

% The term with each of some variables replaced, as a list of `Variable-Term` says.
'$replaced'(Pairs, Term, New) :-
    (   compound(Term) -> Term =.. [Name|Arguments], maplist('$replaced'(Pairs), Arguments, Others), New =.. [Name|Others]
    ;   var(Term), member(Variable-Other, Pairs), '$same_variable'(Variable, Term) -> New = Other
    ;   New = Term
    ).

% Errors.
type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).
must_be(Type, X) :-
    (   is_of_type(Type, X) -> true
    ;   var(X) -> instantiation_error(X)
    ;   ( Type = oneof(_) ; Type = between(_, _) ) -> domain_error(Type, X)
    ;   type_error(Type, X)
    ).
is_of_type(Type, X) :-
    (   memberchk(Type, [var, nonvar, atom, atomic, callable, compound, integer, float, number, rational, ground]) -> call(system:Type, X)
    ;   Type == list -> is_list(X)
    ;   Type == boolean -> ( X == true -> true ; X == false )
    ;   Type == nonneg -> integer(X), X >= 0
    ;   Type == positive_integer -> integer(X), X > 0
    ;   Type = list(Inner) -> is_list(X), maplist(system:is_of_type(Inner), X)
    ;   Type = oneof(Values) -> nonvar(X), memberchk(X, Values)
    ;   Type = between(Low, High) -> number(X), X >= Low, X =< High
    ;   existence_error(type, Type)
    ).

% Each query starts from the same seed.
set_random(seed(Seed)) :- seed(Seed).
random(X) :- X is random_float.
random_between(Low, High, X) :- Low =< High, X is Low + random(High - Low + 1).
random_member(X, List) :- length(List, Count), random_between(1, Count, Place), nth1(Place, List, X).
random_permutation(List, Shuffled) :- map_list_to_pairs('$random_key', List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Shuffled).
'$random_key'(_, Key) :- random(Key).
