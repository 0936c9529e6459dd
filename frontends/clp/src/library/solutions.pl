% Collecting and counting solutions.

findall(Template, Goal, List, Tail) :- findall(Template, Goal, Found), append(Found, Tail, List).
_ ^ Goal :- call(Goal).

bagof(Template, Quantified, Bag) :-
    '$unquantified'(Quantified, Template, Bound, Goal),
    term_variables(Bound, Own), term_variables(Own-Goal, All), append(Own, Free, All),
    findall(Free-Template, Goal, Pairs),
    % Witnesses that are variants become identical, by drawing their variables from one list.
    maplist('$share_variables'(_), Pairs),
    keysort(Pairs, Sorted), group_pairs_by_key(Sorted, Groups),
    member(Free-Bag, Groups).
'$unquantified'(Term, Bound, All, Goal) :-
    ( nonvar(Term), Term = More^Inner -> '$unquantified'(Inner, Bound-More, All, Goal) ; All = Bound, Goal = Term ).
'$share_variables'(Shared, Witness-_) :-
    term_variables(Witness, Variables), exclude('$interval', Variables, Plain), append(Plain, _, Shared).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

aggregate_all(Kind, Goal, Count) :- Kind == count, !,
    '$count'(Counter, 0, _), ( call(Goal), '$effect', '$count'(Counter, 1, _), fail ; '$count'(Counter, 0, Count) ).
aggregate_all(Kind, Goal, Result) :-
    '$aggregated'(Kind, Item),
    findall(Item, Goal, Items),
    '$combine'(Kind, Items, Result).
aggregate(Kind, Goal, Result) :- '$aggregated'(Kind, Item), bagof(Item, Goal, Items), '$combine'(Kind, Items, Result).

'$aggregated'(Kind, Item) :-
    must_be(nonvar, Kind),
    (   memberchk(Kind-Item, [count-x, count(_)-x, sum(X)-X, bag(X)-X, set(X)-X, max(X)-X, min(X)-X, max(X, W)-(X-W), min(X, W)-(X-W)])
    ->  true
    ;   domain_error(an_aggregate, Kind)
    ).
'$combine'(count, Items, Count) :- length(Items, Count).
'$combine'(count(_), Items, Count) :- length(Items, Count).
'$combine'(sum(_), Items, Sum) :- sum_list(Items, Sum).
'$combine'(bag(_), Items, Items).
'$combine'(set(_), Items, Set) :- sort(Items, Set).
'$combine'(max(_), Items, Max) :- ( '$are_evaluable'(Items) -> max_list(Items, Max) ; max_member(Max, Items) ).
'$combine'(min(_), Items, Min) :- ( '$are_evaluable'(Items) -> min_list(Items, Min) ; min_member(Min, Items) ).
'$combine'(max(_, _), Items, max(Max, Witness)) :- maplist('$evaluated', Items, Pairs), sort(1, @>=, Pairs, [Max-Witness|_]).
'$combine'(min(_, _), Items, min(Min, Witness)) :- maplist('$evaluated', Items, Pairs), keysort(Pairs, [Min-Witness|_]).
'$are_evaluable'([First|_]) :- ( var(First) -> true ; catch(_ is First, error(type_error(evaluable, _), _), fail) ).
'$evaluated'(Term-Witness, Value-Witness) :- ( '$are_evaluable'([Term]) -> Value is Term ; Value = Term ).

% Backtracking does not undo a count, so a solution is judged before it is counted.
call_nth(Goal, Nth) :-
    '$count'(Counter, 0, _), call(Goal), '$effect', '$count'(Counter, 1, Count),
    ( var(Nth) -> Nth = Count ; Nth =:= Count, ! ).
limit(Most, Goal) :- Most > 0, call_nth(Goal, Nth), ( Nth >= Most -> ! ; true ).
offset(Skipped, Goal) :- call_nth(Goal, Nth), Nth > Skipped.

% Unlike forall/2, it keeps the bindings and constraints of each call.
foreach(Generator, Goal) :-
    term_variables(Generator, Own), term_variables(Own-Goal, All), append(Own, Shared, All),
    findall(Own, Generator, Rows),
    maplist('$call_instance'(Own-Shared-Goal), Rows).
'$call_instance'(Term, Row) :- Term = _-Shared-_, copy_term(Term, Row-Shared-Goal), call(Goal).

% Lambdas: `[X, Y]>>Goal`, `Free/[X]>>Goal` and `\X^Goal`. Each call has a copy of the variables that are not `Free`.
'>>'(Params, Goal) :- '$lambda'(Params, Goal, []).
'>>'(Params, Goal, A) :- '$lambda'(Params, Goal, [A]).
'>>'(Params, Goal, A, B) :- '$lambda'(Params, Goal, [A, B]).
'>>'(Params, Goal, A, B, C) :- '$lambda'(Params, Goal, [A, B, C]).
'>>'(Params, Goal, A, B, C, D) :- '$lambda'(Params, Goal, [A, B, C, D]).
'>>'(Params, Goal, A, B, C, D, E) :- '$lambda'(Params, Goal, [A, B, C, D, E]).
'>>'(Params, Goal, A, B, C, D, E, F) :- '$lambda'(Params, Goal, [A, B, C, D, E, F]).
'$lambda'(Params, Goal, Arguments) :-
    must_be(nonvar, Params),
    ( Params = Free/List -> true ; List = Params ),
    copy_term(Free-List-Goal, Free-Own-Copy),
    '$bind_parameters'(Own, Arguments, Extra),
    apply(Copy, Extra).
'$bind_parameters'(Own, Arguments, Extra) :-
    ( Own = [P|Ps], Arguments = [A|As] -> P = A, '$bind_parameters'(Ps, As, Extra) ; Extra = Arguments ).
apply(Goal, Arguments) :- Call =.. [call, Goal|Arguments], call(Call).

\(Body, A) :- copy_term(Body, Copy), call(Copy, A).
\(Body, A, B) :- copy_term(Body, Copy), call(Copy, A, B).
\(Body, A, B, C) :- copy_term(Body, Copy), call(Copy, A, B, C).
^(X, Goal, X) :- call(Goal).
^(X, Goal, X, B) :- call(Goal, B).
^(X, Goal, X, B, C) :- call(Goal, B, C).
