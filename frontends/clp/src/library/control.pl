% Control, which no program may redefine.

% call/N comes here with a control construct, and the number of choices that a cut in it keeps.
'$control'(Goal, _) :- var(Goal), !, call(Goal).
'$control'((First, Rest), Cut) :- !, '$control'(First, Cut), '$control'(Rest, Cut).
'$control'(!, Cut) :- !, '$cut'(Cut).
'$control'((Left ; Right), Cut) :- !,
    (   nonvar(Left), Left = (If -> Then)
    ->  ( call(If) -> '$control'(Then, Cut) ; '$control'(Right, Cut) )
    ;   nonvar(Left), Left = (If *-> Then)
    ->  ( call(If) *-> '$control'(Then, Cut) ; '$control'(Right, Cut) )
    ;   ( '$control'(Left, Cut) ; '$control'(Right, Cut) )
    ).
'$control'((If -> Then), Cut) :- !, call(If), !, '$control'(Then, Cut).
'$control'((If *-> Then), Cut) :- !, call(If), '$control'(Then, Cut).
'$control'(Goal, _) :- call(Goal).

'$call_dynamic'(Head) :- '$choices'(Cut), '$stored'(Head, Body, _), '$body'(Body, Cut).
'$body'(true, _) :- !.
'$body'(Body, Cut) :- '$control'(Body, Cut).

\+ Goal :- ( call(Goal) -> fail ; true ).

A \= B :- \+ A = B.

compare(Order, A, B) :-
    '$compare'(Sign, A, B),
    ( nonvar(Sign) -> Order = Sign ; Order = (<) ; Order = (=) ; Order = (>) ).

% A throw backtracks to the second clause of the latest '$catch' that has not exited.
catch(Goal, Catcher, Recovery) :- '$catch'(Goal, Catcher, Recovery, _).
'$catch'(Goal, _, _, Exited) :- call(Goal), '$exit'(Exited).
'$catch'(_, Catcher, Recovery, _) :-
    '$ball'(Ball),
    ( Ball = Catcher -> call(Recovery) ; throw(Ball) ).

findall(Template, Goal, List) :- '$bag', ( call(Goal), '$keep'(Template) ; '$collect'(List) ).
