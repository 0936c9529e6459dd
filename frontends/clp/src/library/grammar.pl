% Definite clause grammars.

'$grammar_rule'((Left --> Right), (Head :- Body)) :-
    (   nonvar(Left), Left = (Symbol, Pushed)
    ->  '$nonterminal'(Symbol, Start, End, Head),
        '$grammar_body'(Right, Start, Middle, First), '$grammar_body'(Pushed, End, Middle, Second),
        Body = (First, Second)
    ;   '$nonterminal'(Left, Start, End, Head), '$grammar_body'(Right, Start, End, Body)
    ).

'$nonterminal'(Symbol, Start, End, Goal) :-
    must_be(callable, Symbol),
    (   Symbol = _:Inner -> '$nonterminal'(Inner, Start, End, Goal)
    ;   Symbol =.. Parts, append(Parts, [Start, End], Longer), Goal =.. Longer
    ).

'$grammar_body'(Body, Start, End, phrase(Body, Start, End)) :- var(Body), !.
'$grammar_body'((A, B), Start, End, (First, Second)) :- !, '$in_turn'(A, B, Start, End, First, Second).
'$grammar_body'((A -> B), Start, End, (First -> Second)) :- !, '$in_turn'(A, B, Start, End, First, Second).
'$grammar_body'((A *-> B), Start, End, (First *-> Second)) :- !, '$in_turn'(A, B, Start, End, First, Second).
'$grammar_body'((A ; B), Start, End, (First ; Second)) :- !,
    '$grammar_body'(A, Start, End, First), '$grammar_body'(B, Start, End, Second).
'$grammar_body'(\+ A, Start, End, (\+ Goal, Start = End)) :- !, '$grammar_body'(A, Start, _, Goal).
'$grammar_body'({Goal}, Start, End, (Goal, Start = End)) :- !.
'$grammar_body'(!, Start, End, (!, Start = End)) :- !.
'$grammar_body'(Terminals, Start, End, Start = Whole) :- list(Terminals), !,
    must_be(list, Terminals), append(Terminals, End, Whole).
'$grammar_body'(Symbol, Start, End, Goal) :- '$nonterminal'(Symbol, Start, End, Goal).
'$in_turn'(A, B, Start, End, First, Second) :-
    '$grammar_body'(A, Start, Middle, First), '$grammar_body'(B, Middle, End, Second).

phrase(Body, List) :- phrase(Body, List, []).
phrase(Body, Input, Rest) :-
    must_be(callable, Body),
    % Text in double quotes is an atom here, and stands for its codes as it does in a rule.
    (   ( var(Input) ; list(Input) ) -> List = Input
    ;   atom(Input) -> atom_codes(Input, List)
    ;   type_error(list, Input)
    ),
    '$grammar_body'(Body, Start, End, Goal), Start = List, End = Rest,
    call(Goal).

expand_term(Term, Clause) :- ( nonvar(Term), Term = (_ --> _) -> '$grammar_rule'(Term, Clause) ; Clause = Term ).
