% Ranges, search and optima, and the predicates of CLP(R).

interval(X) :- '$interval'(X).
range(X, Range) :- '$range'(X, Range).
midpoint(X, Middle) :- '$midpoint'(X, Middle).

solve(Variables) :-
    '$solve'(Variables, Pieces),
    member(Piece, Pieces),
    '$confine'(Piece),
    enumerate(Variables).

enumerate(Variables) :- '$variables'(Variables, List), '$label'(List).
'$label'([]).
'$label'([X|Rest]) :-
    (   '$enumerate'(X, Lowest) -> ( X = Lowest, '$label'(Rest) ; X >= Lowest + 1, '$label'([X|Rest]) )
    ;   '$label'(Rest)
    ).

minimum(Objective, Value) :- '$minimum'(Objective, Value).
maximum(Objective, Value) :- '$maximum'(Objective, Value).
minimize(Objective, Value) :- '$minimize'(Objective, Value).
maximize(Objective, Value) :- '$maximize'(Objective, Value).

% In CLP(R) these only post that the objective is at its optimum.
minimize(Objective) :- ( '$is_clpr' -> inf(Objective, Value), Objective =:= Value ; minimize(Objective, _) ).
maximize(Objective) :- ( '$is_clpr' -> sup(Objective, Value), Objective =:= Value ; maximize(Objective, _) ).
'$is_clpr' :- ( '$uses'(clpr) -> true ; '$uses'(clpq) ).

inf(Objective, Value) :- '$if_bounded'('$minimum'(Objective, Value)).
sup(Objective, Value) :- '$if_bounded'('$maximum'(Objective, Value)).
'$if_bounded'(Goal) :- catch(Goal, error(evaluation_error(unbounded), _), fail).
dump(Variables, Names, Constraints) :- same_length(Variables, Names), '$dump'(Variables, Names, Constraints).

entailed(Constraint) :- \+ {~ Constraint}.

inf(Objective, Value, Variables, Vertex) :- '$vertex'([], Objective, Variables, Value, Vertex).
sup(Objective, Value, Variables, Vertex) :- '$vertex'([], -Objective, Variables, Least, Vertex), Value is -Least.
bb_inf(Integers, Objective, Value) :- '$vertex'(Integers, Objective, [], Value, _).
bb_inf(Integers, Objective, Value, Vertex) :- '$vertex'(Integers, Objective, Integers, Value, Vertex).
bb_inf(Integers, Objective, Value, Vertex, _) :- bb_inf(Integers, Objective, Value, Vertex).

% The term times zero makes the optimum fix the variables that the objective does not reach.
'$vertex'(Integers, Objective, Variables, Value, Vertex) :-
    append(Integers, Variables, All), '$chain'(All, +, 0, Sum),
    findall(Least-Variables, '$least'(Integers, Objective + 0*Sum, Least), [Value-Vertex]).
'$least'(Integers, Objective, Least) :-
    Integers::integer, inf(Objective, Least), '$minimize'(Objective, _).
