% Goals that wait.

freeze(X, Goal) :- ( var(X) -> '$suspend'([X], freeze(X, Goal), false) ; call(Goal) ).

when(Condition, Goal) :-
    (   '$is_met'(Condition) -> call(Goal)
    ;   term_variables(Condition, Variables), '$suspend'(Variables, when(Condition, Goal), false)
    ).
'$is_met'(Condition) :-
    must_be(nonvar, Condition),
    (   Condition = (A, B) -> '$is_met'(A), '$is_met'(B)
    ;   Condition = (A ; B) -> ( '$is_met'(A) -> true ; '$is_met'(B) )
    ;   memberchk(Condition, [nonvar(_), ground(_), ?=(_, _)]) -> system:Condition
    ;   domain_error(a_condition_to_wait_for, Condition)
    ).
?=(A, B) :- ( A == B -> true ; '$differences'(A, B, _, []) -> A \= B ; true ).

% Only the places where the terms may yet differ are kept. If one is left and it is between numbers, it
% is a constraint. Unification is not tried, since that would wake other goals.
dif(A, B) :-
    (   '$differences'(A, B, Places, [])
    ->  Places = [X-Y|Others],
        (   Others == [], '$is_numeric'(X), '$is_numeric'(Y) -> X =\= Y
        ;   term_variables(Places, Variables),
            ( Variables == [] -> A \== B ; '$suspend'(Variables, dif(A, B), true) )
        )
    ;   true
    ).
'$is_numeric'(X) :- ( number(X) -> true ; interval(X) ).

% It fails if the terms are certain to differ.
'$differences'(A, B, Places, Rest) :-
    (   compound(A), compound(B)
    ->  A =.. [Name|As], B =.. [Name|Bs], foldl('$differences', As, Bs, Places, Rest)
    ;   '$is_numeric'(A), '$is_numeric'(B)
    ->  (   rational(A), rational(B) -> A =:= B, Places = Rest
        ;   var(A), var(B), '$same_variable'(A, B) -> Places = Rest
        ;   Places = [A-B|Rest]
        )
    ;   A == B -> Places = Rest
    ;   ( var(A), \+ interval(A) ; var(B), \+ interval(B) ) -> Places = [A-B|Rest]
    ).
'$same_variable'(A, B) :- term_variables(A-B, [_]).
