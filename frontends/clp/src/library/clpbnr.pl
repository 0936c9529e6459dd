% The predicates of library(clpBNR), as its guide describes them.

add_constraint(Constraint) :- {Constraint}.
list(X) :- ( compound(X) -> X = [_|_] ; X == [] ).

domain(X, Domain) :-
    interval(X), range(X, [Low, High]),
    (   \+ '$is_integer'(X) -> Domain = real(Low, High)
    ;   Low-High == 0-1, Domain = boolean -> true
    ;   Domain = integer(Low, High)
    ).
% `Variables :: Domain` comes here with a free domain.
'$common_domain'(Nest, Domain) :- Nest::real, '$variables'(Nest, Variables), maplist('$has_domain'(Domain), Variables).
'$has_domain'(Domain, X) :- ( number(X) -> range(X, [Low, High]), Domain = real(Low, High) ; domain(X, Domain) ).
% The copy has free variables, and the goals give them the domains and linear relations of the originals.
copy_term(Term, Copy, Goals) :-
    term_variables(Term, Variables), include('$interval', Variables, Intervals),
    pairs_keys_values(Pairs, Intervals, Fresh), '$replaced'(Pairs, Term, Plain),
    maplist('$domain_goal', Intervals, Fresh, Domains),
    dump(Intervals, Fresh, Relations), exclude('$is_bound', Relations, Joint),
    ( Joint == [] -> Own = Domains ; append(Domains, [{Joint}], Own) ),
    copy_term(Plain-Own, Copy-Goals).
'$domain_goal'(X, Fresh, Fresh::Domain) :- domain(X, Domain).
'$is_bound'(Relation) :- term_variables(Relation, [_]), functor(Relation, Sign, _), memberchk(Sign, [=<, >=]).
interval_goals(X, Goals) :- ( domain(X, Domain) -> Goals = [X::Domain] ; Goals = [] ).

delta(X, Width) :- '$is_numeric'(X), '$bounds'(X, [Low, High]), ( number(Low), number(High) -> Width is High - Low ; Width = inf ).
median(X, Median) :- '$is_numeric'(X), Median is median(X).
lower_bound(X) :- '$lower_bound'(X).
upper_bound(X) :- '$upper_bound'(X).
nb_setbounds(X, [Low, High]) :- L is Low, H is High, '$ratchet'(X, L, H).

'$precision'(Digits) :- current_prolog_flag(clpBNR_default_precision, Digits), !.
small(Nest) :- '$precision'(Digits), small(Nest, Digits).
small(Nest, Digits) :- '$variables'(Nest, Variables), maplist('$is_small'(Digits), Variables).
'$is_small'(Digits, X) :-
    '$is_numeric'(X), '$bounds'(X, [Low, High]), number(Low), number(High),
    ( '$is_integer'(X) -> Low =:= High ; (High - Low)*10^Digits =< max(1, max(-Low, High)) ).

print_interval(Term) :- current_output(Stream), print_interval(Stream, Term).
print_interval(Sink, Term) :-
    term_variables(Term, Variables), include('$interval', Variables, Intervals),
    foldl('$declaration', Intervals, Pairs, 0, _), '$replaced'(Pairs, Term, Shown),
    format(Sink, '~w', [Shown]).
'$declaration'(X, X-(Name::Domain), Number, Next) :- atom_concat('V', Number, Name), domain(X, Domain), Next is Number + 1.

% Search. `solve/1` narrows each root as far as it can, so it needs no precision.
solve(Variables, _) :- solve(Variables).
absolve(Variables) :- '$absolve'(Variables).
absolve(Variables, _) :- '$absolve'(Variables).
splitsolve(Nest) :- '$precision'(Digits), splitsolve(Nest, Digits).
splitsolve(Nest, Digits) :- solve(Nest), '$variables'(Nest, Variables), '$bisect'(Variables, Digits).
'$bisect'(Variables, Digits) :-
    exclude('$is_small'(Digits), Variables, Wide), include('$interval', Wide, Open),
    ( '$widest'(Open, X) -> '$halves'(X, midpoint(X), up), '$bisect'(Open, Digits) ; true ).
'$widest'(Variables, X) :- delete(X, Variables, _, 0, anti_first_fail).
'$halves'(X, Point, Direction) :-
    At is Point,
    ( Direction == up -> ( X =< At ; X > At ) ; ( X > At ; X =< At ) ).

real_split_point(X, Digits, Point) :-
    interval(X), \+ small(X, Digits), Middle is midpoint(X), '$bounds'(X, [Low, High]),
    ( number(Low), number(High) -> Step is (High - Low)/(4*Digits) ; Step = 1 ),
    between(0, Digits, Count), member(Sign, [1, -1]), Tried is Middle + Sign*Count*Step,
    \+ X =:= Tried, !,
    Point = Tried.

% A program that names the library has the optimum imposed, as it expects.
global_minimum(Objective, Value) :- minimum(Objective, Least), ( '$uses'(clpBNR) -> '$impose'(=<, Objective, Least) ; true ), Value = Least.
global_maximum(Objective, Value) :- maximum(Objective, Most), ( '$uses'(clpBNR) -> '$impose'(>=, Objective, Most) ; true ), Value = Most.
global_minimize(Objective, Value) :- minimize(Objective, Value).
global_maximize(Objective, Value) :- maximize(Objective, Value).
global_minimum(Objective, Value, _) :- global_minimum(Objective, Value).
global_maximum(Objective, Value, _) :- global_maximum(Objective, Value).
global_minimize(Objective, Value, _) :- minimize(Objective, Value).
global_maximize(Objective, Value, _) :- maximize(Objective, Value).
'$impose'(Sign, Objective, Optimum) :-
    '$bounds'(Optimum, [Low, High]),
    (   rational(Optimum) -> Objective =:= Optimum
    ;   ( Sign == (=<) -> Objective =< High ; Objective >= Low ), term_variables(Objective, Variables), absolve(Variables)
    ).

% A function that the program defines is called once its arguments are known.
'$narrowing'(Term, Result) :-
    Term =.. [Name|Arguments], maplist(=:=, Values, Arguments),
    when(ground(Values), '$narrow_by'(Name, [Result|Values])).
'$narrow_by'(Name, [Result|Values]) :-
    maplist('$as_pair', [Result|Values], Pairs), In =.. [$|Pairs],
    same_length(Pairs, [(Low, High)|Narrowed]), Out =.. [$, (Low, High)|Narrowed],
    once(call(Name, '$op', In, Out, _)),
    Result::real(Low, High),
    ( Low == High -> true ; '$doubt' ).
'$as_pair'(X, (Low, High)) :- '$bounds'(X, [Low, High]).

% There is no tracer, and the only statistic is the time since the query began.
clpStatistics.
clpStatistics([userTime(Seconds)]) :- statistics(cputime, Seconds).
clpStatistic(Statistic) :- clpStatistics([Known]), ( Statistic = Known -> true ; existence_error(statistic, Statistic) ).
watch(_, _).
trace_clpBNR(State) :- ( var(State) -> State = false ; true ).

% It fails on a function that has a kink or a jump.
partial_derivative(Term, X, Slope) :-
    (   var(Term) -> ( var(X), '$same_variable'(Term, X) -> Slope = 1 ; Slope = 0 )
    ;   atomic(Term) -> Slope = 0
    ;   Term =.. [Name, U] -> '$outer_slope'(Name, U, Outer), partial_derivative(U, X, DU), '$times'(Outer, DU, Slope)
    ;   Term =.. [Name, U, V], partial_derivative(U, X, DU), partial_derivative(V, X, DV), '$binary_slope'(Name, U, V, DU, DV, Slope)
    ).
'$outer_slope'(+, _, 1).
'$outer_slope'(-, _, -1).
'$outer_slope'(sqrt, U, 1/(2*sqrt(U))).
'$outer_slope'(exp, U, exp(U)).
'$outer_slope'(log, U, 1/U).
'$outer_slope'(ln, U, 1/U).
'$outer_slope'(sin, U, cos(U)).
'$outer_slope'(cos, U, -sin(U)).
'$outer_slope'(tan, U, 1/cos(U)**2).
'$outer_slope'(asin, U, 1/sqrt(1 - U**2)).
'$outer_slope'(acos, U, -1/sqrt(1 - U**2)).
'$outer_slope'(atan, U, 1/(1 + U**2)).
'$outer_slope'(sinh, U, cosh(U)).
'$outer_slope'(cosh, U, sinh(U)).
'$outer_slope'(tanh, U, 1/cosh(U)**2).
'$binary_slope'(+, _, _, DU, DV, Slope) :- '$plus'(DU, DV, Slope).
'$binary_slope'(-, _, _, DU, DV, Slope) :- '$minus'(DU, DV, Slope).
'$binary_slope'(*, U, V, DU, DV, Slope) :- '$times'(DU, V, A), '$times'(U, DV, B), '$plus'(A, B, Slope).
'$binary_slope'(/, U, V, DU, DV, Slope) :-
    '$times'(DU, V, A), '$times'(U, DV, B), '$minus'(A, B, Top),
    ( Top == 0 -> Slope = 0 ; DV == 0 -> Slope = DU/V ; Slope = Top/V**2 ).
'$binary_slope'(^, U, V, DU, DV, Slope) :- '$binary_slope'(**, U, V, DU, DV, Slope).
'$binary_slope'(**, U, V, DU, DV, Slope) :-
    '$minus'(V, 1, Less), ( Less == 1 -> Power = U ; Less == 0 -> Power = 1 ; Power = U**Less ),
    '$times'(V, DU, Factor), '$times'(Factor, Power, A), '$times'(U**V*log(U), DV, B), '$plus'(A, B, Slope).
'$plus'(A, B, Sum) :-
    (   rational(A), rational(B) -> Sum is A + B
    ;   '$is'(0, A) -> Sum = B
    ;   '$is'(0, B) -> Sum = A
    ;   '$monomial'(A, First, Factors), '$monomial'(B, Second, Others), First + Second =:= 0, Factors == Others -> Sum = 0
    ;   Sum = A + B
    ).
% A product as a number and its other factors, in order.
'$monomial'(Term, Number, Sorted) :- '$factors'(Term, Number, Factors, []), msort(Factors, Sorted).
'$factors'(Term, Number, Factors, Rest) :-
    (   rational(Term) -> Number = Term, Factors = Rest
    ;   nonvar(Term), Term = -A -> '$factors'(A, Own, Factors, Rest), Number is -Own
    ;   nonvar(Term), Term = A*B -> '$factors'(A, First, Factors, More), '$factors'(B, Second, More, Rest), Number is First*Second
    ;   Number = 1, Factors = [Term|Rest]
    ).
'$minus'(A, B, Rest) :- ( rational(A), rational(B) -> Rest is A - B ; '$is'(0, B) -> Rest = A ; '$is'(0, A) -> Rest = -B ; Rest = A - B ).
'$times'(A, B, Product) :-
    (   rational(A), rational(B) -> Product is A*B
    ;   ( '$is'(0, A) ; '$is'(0, B) ) -> Product = 0
    ;   '$is'(1, A) -> Product = B
    ;   '$is'(1, B) -> Product = A
    ;   Product = A*B
    ).
'$is'(Value, Term) :- rational(Term), Term =:= Value.
