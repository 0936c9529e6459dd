% The predicates of library(clpBNR_toolkit), as its guide describes them.

iterate_until(Count, Test, Goal) :-
    (   Count =< 0 -> true
    ;   call(Goal), ( call(Test) -> true ; Left is Count - 1, iterate_until(Left, Test, Goal) )
    ).
mid_split(X) :- '$is_numeric'(X), ( ( number(X) ; small(X) ) -> true ; '$halves'(X, midpoint(X), up) ).
mid_split_one(Variables) :- maplist('$is_numeric', Variables), '$widest'(Variables, X), mid_split(X).

% The search already narrows by Newton's method, so a contractor is a short search.
taylor_contractor({Equations}, cf_contractor(Variables, Centres)) :-
    term_variables(Equations, Found), reverse(Found, Variables), same_length(Variables, Centres), {Equations}.
taylor_merged_contractor(Equations, Contractor) :- taylor_contractor(Equations, Contractor).
cf_contractor(Variables, _) :- absolve(Variables).
cf_solve(cf_contractor(Backwards, _)) :- reverse(Backwards, Variables), solve(Variables).
cf_solve(Contractor, _) :- cf_solve(Contractor).
taylor_solve(Equations) :- taylor_contractor(Equations, Contractor), cf_solve(Contractor).
taylor_solve(Equations, _) :- taylor_solve(Equations).

% Linear programs, in variables that are at least 0.
lin_minimum(Objective, Constraints, Value) :- '$linear_program'(Objective, Constraints), minimum(Objective, Value), '$impose'(=<, Objective, Value).
lin_maximum(Objective, Constraints, Value) :- '$linear_program'(Objective, Constraints), maximum(Objective, Value), '$impose'(>=, Objective, Value).
lin_minimize(Objective, Constraints, Value) :- '$linear_program'(Objective, Constraints), minimize(Objective, Value).
lin_maximize(Objective, Constraints, Value) :- '$linear_program'(Objective, Constraints), maximize(Objective, Value).
'$linear_program'(Objective, {Constraints}) :-
    term_variables(Objective-Constraints, Variables), Variables::real(0, inf), {Constraints}.

% The conditions of Karush, Kuhn and Tucker.
local_minima(Objective) :- local_minima(Objective, {[]}).
local_maxima(Objective) :- local_minima(Objective).
local_maxima(Objective, Constraints) :- local_minima(-Objective, Constraints).
local_minima(Objective, {Constraints}) :-
    term_variables(Objective-Constraints, Variables), {Constraints},
    '$lagrangian'(Constraints, Objective, Lagrangian),
    maplist(system:partial_derivative(Lagrangian), Variables, Slopes), maplist(=:=(0), Slopes).
'$lagrangian'(Constraint, Old, New) :-
    (   Constraint == [] -> New = Old
    ;   ( Constraint = (First, Rest) ; Constraint = [First|Rest] ) -> '$lagrangian'(First, Old, Next), '$lagrangian'(Rest, Next, New)
    ;   Constraint =.. [Sign, Left, Right], New = Old + Multiplier*(Left - Right),
        (   memberchk(Sign, [==, =:=, is, =]) -> Multiplier::real
        ;   ( memberchk(Sign, [=<, <]) -> Multiplier >= 0 ; must_be(oneof([>=, >]), Sign), Multiplier =< 0 ),
            Multiplier*(Left - Right) =:= 0
        )
    ).

% Integrals and differential equations, in 2^Precision steps over the range of X.
integrate(Function, X, Integral) :- '$precision'(Precision), integrate(Function, X, Integral, Precision).
integrate(Function, X, Integral, Precision) :- boundary_values(X, [dV(_, Function, 0, Integral)], Precision).

boundary_values(X, Equations) :- '$precision'(Precision), boundary_values(X, Equations, Precision).
boundary_values(X, Equations, Precision) :- boundary_values(X, Equations, Precision, _).
boundary_values(X, Equations, Precision, Steps) :-
    interval(X), range(X, [Low, High]), must_be(number, Low), must_be(number, High), must_be(between(0, 20), Precision),
    maplist('$equation_parts', Equations, Pairs, Ends), pairs_keys_values(Pairs, Ys, Rates), pairs_keys_values(Ends, Firsts, Lasts),
    pairs_keys_values(Renaming, [X|Ys], Fresh), '$replaced'(Renaming, Rates, Renamed), Count is 2^Precision,
    (   '$are_bounded'(Firsts)
    ->  '$follow'(Fresh, Renamed, Low, High, Count, Firsts, Lasts, Steps)
    ;   '$are_bounded'(Lasts)
    ->  '$follow'(Fresh, Renamed, High, Low, Count, Lasts, Firsts, Backwards), reverse(Backwards, Steps)
    ;   throw(error(instantiation_error, boundary_values(X, Equations)))
    ), !.
'$equation_parts'(dV(Y, Rate, First, Last), Y-Rate, First-Last).
'$are_bounded'(Values) :- term_variables(Values, Variables), maplist('$is_bounded', Variables).
'$is_bounded'(X) :- interval(X), '$bounds'(X, [Low, High]), number(Low), number(High).
'$follow'(Fresh, Rates, From, To, Count, Starts, Ends, [(From, Starts)|Steps]) :-
    Span is To - From,
    '$flow'(Fresh, [1|Rates], [From|Starts], Span, Count, States),
    last(States, [_|Values]), maplist(=:=, Ends, Values),
    foldl('$step'(From, Span/Count), States, Steps, 1, _).
'$step'(From, Size, [_|Values], (At, Values), Number, Next) :- At is From + Number*Size, Next is Number + 1.
