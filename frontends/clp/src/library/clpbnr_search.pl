% The predicates of library(clpBNR_search), as its guide describes them.

% The first of the terms whose variable has the least key.
delete(Chosen, Terms, Rest, Argument, Selection) :-
    must_be(oneof([input_order, first_fail, anti_first_fail, smallest, largest, occurrence, most_constrained]), Selection),
    '$keys'(Terms, Argument, Selection, 0, Pairs), keysort(Pairs, [_-Place|_]),
    nth0(Place, Terms, Chosen, Rest), !.
'$keys'([], _, _, _, []).
'$keys'([Term|Terms], Argument, Selection, Place, Pairs) :-
    Next is Place + 1,
    (   '$subject'(Argument, Term, X)
    ->  '$selection_key'(Selection, X, Key), Pairs = [Key-Place|More],
        ( Selection == input_order -> More = [] ; '$keys'(Terms, Argument, Selection, Next, More) )
    ;   '$keys'(Terms, Argument, Selection, Next, Pairs)
    ).
'$subject'(Argument, Term, X) :- ( Argument =:= 0 -> X = Term ; compound(Term), arg(Argument, Term, X) ), '$is_numeric'(X).

'$selection_key'(input_order, _, 0).
'$selection_key'(first_fail, X, Key) :- '$size'(X, Key).
'$selection_key'(anti_first_fail, X, Key) :- '$size'(X, Size), Key is -Size.
'$selection_key'(smallest, X, Key) :- '$finite_bounds'(X, Key, _).
'$selection_key'(largest, X, Key) :- '$finite_bounds'(X, _, High), Key is -High.
'$selection_key'(occurrence, X, Key) :- interval_degree(X, Degree), Key is -Degree.
'$selection_key'(most_constrained, X, Size-Key) :- '$size'(X, Size), '$selection_key'(occurrence, X, Key).
'$size'(X, Size) :- '$finite_bounds'(X, Low, High), ( '$is_integer'(X) -> Size is High - Low + 1 ; Size is High - Low ).
'$finite_bounds'(X, Low, High) :-
    '$bounds'(X, [L, H]), ( number(L) -> Low = L ; Low = -1e200 ), ( number(H) -> High = H ; High = 1e200 ).

indomain(X, Heuristic) :-
    (   number(Heuristic) -> true
    ;   must_be(oneof([enum, min, max, reverse_min, reverse_max, middle, median, split, reverse_split, solve, interval, random]), Heuristic)
    ),
    '$is_numeric'(X), '$indomain'(X, Heuristic).
'$indomain'(X, Heuristic) :-
    (   number(X) -> true
    ;   Heuristic == solve -> solve(X)
    ;   '$is_integer'(X) -> '$bounds'(X, [Low, High]), '$pick'(Heuristic, X, Low, High)
    ;   number(Heuristic) -> ( \+ X =:= Heuristic -> '$halves'(X, Heuristic, up) ; true )
    ;   \+ small(X), '$real_split'(Heuristic, X, Point, Direction) -> '$halves'(X, Point, Direction), '$indomain'(X, Heuristic)
    ;   true
    ).

'$pick'(Heuristic, X, Low, High) :-
    (   ( Heuristic == enum ; Heuristic == min ) -> enumerate(X)
    ;   Heuristic == max -> must_be(integer, High), ( X = High ; X < High, '$indomain'(X, max) )
    ;   must_be(integer, Low), must_be(integer, High), Middle is (Low + High) div 2,
        (   Heuristic == reverse_min -> ( X > Low, '$indomain'(X, Heuristic) ; X = Low )
        ;   Heuristic == reverse_max -> ( X < High, '$indomain'(X, Heuristic) ; X = High )
        ;   ( Heuristic == middle ; Heuristic == median ) -> '$outwards'(Middle, Low, High, X)
        ;   number(Heuristic) -> '$outwards'(Heuristic, Low, High, X)
        ;   Heuristic == random -> random_between(Low, High, Value), ( X = Value ; X =\= Value, '$halves'(X, Value, up), '$indomain'(X, random) )
        ;   Heuristic == reverse_split -> '$halves'(X, Middle, down), '$indomain'(X, Heuristic)
        ;   '$halves'(X, Middle, up), '$indomain'(X, Heuristic)
        )
    ).
'$outwards'(Start, Low, High, X) :-
    Reach is max(Start - Low, High - Start), between(0, Reach, Distance),
    ( X is Start + Distance ; Distance > 0, X is Start - Distance ).

'$real_split'(middle, X, midpoint(X), up).
'$real_split'(split, X, midpoint(X), up).
'$real_split'(interval, X, midpoint(X), up).
'$real_split'(reverse_split, X, midpoint(X), down).
'$real_split'(median, X, Point, up) :- '$bounds'(X, [Low, High]), Median is median(X), ( Median > Low, Median < High -> Point = Median ; Point = midpoint(X) ).
'$real_split'(random, X, Point, up) :-
    '$finite_bounds'(X, Low, High), between(1, 8, _), Point is Low + (High - Low)*(1 + random(999))/1000, \+ X =:= Point.

search(Terms, Argument, Selection, Choice, Method, Options) :-
    '$heuristic'(Choice, Heuristic),
    ( memberchk(nodes(Most), Options) -> true ; Most = inf ),
    '$count'(Nodes, 0, _), '$count'(Backtracks, 0, _),
    '$search'(Terms, search(Argument, Selection, Heuristic, Nodes-Most, Backtracks), begin(Method)),
    ( memberchk(backtrack(Count), Options) -> '$count'(Backtracks, 0, Count) ; true ).
'$heuristic'(Choice, Heuristic) :-
    (   Choice == indomain -> Heuristic = enum
    ;   member(Prefix, [indomain_, outdomain_]), atom_concat(Prefix, Heuristic, Choice) -> true
    ;   domain_error(a_choice_method, Choice)
    ).

'$search'(Terms, Search, begin(Method)) :- !, '$begin'(Method, Allowance), '$search'(Terms, Search, Allowance).
'$search'(Terms, Search, Allowance) :-
    Search = search(Argument, Selection, Heuristic, Nodes-Most, Backtracks),
    (   delete(Term, Terms, Rest, Argument, Selection)
    ->  '$subject'(Argument, Term, X), '$count'(Tries, 0, _),
        indomain(X, Heuristic),
        '$count'(Tries, 1, Nth), '$count'(Nodes, 1, Node), Retries is min(1, Nth - 1), '$count'(Backtracks, Retries, _),
        ( Node =< Most, '$allow'(Allowance, Nth, Left) -> '$search'(Rest, Search, Left) ; !, fail )
    ;   \+ ( Allowance = discrepancies(Unused), Unused > 0 )
    ).

% What a method allows at the start, and what is left of that for the Nth value of a variable.
'$begin'(Method, Allowance) :-
    must_be(nonvar, Method),
    (   Method == complete -> Allowance = complete
    ;   ( Method = bbs(Steps) ; integer(Method), Steps = Method ) -> '$count'(Counter, 0, _), Allowance = steps(Counter, Steps)
    ;   Method = lds(Most) -> between(0, Most, Count), Allowance = discrepancies(Count)
    ;   ( Method = dbs(Level, Then), Level < 1 ; Method = credit(Credit, Then), Credit =< 1 ) -> '$begin'(Then, Allowance)
    ;   ( Method = dbs(_, _) ; Method = credit(_, _) ) -> Allowance = Method
    ;   domain_error(a_search_method, Method)
    ).
'$allow'(complete, _, complete).
'$allow'(steps(Counter, Steps), Nth, steps(Counter, Steps)) :- Retries is min(1, Nth - 1), '$count'(Counter, Retries, Used), Used =< Steps.
'$allow'(discrepancies(Count), Nth, discrepancies(Left)) :- Left is Count - (Nth - 1), Left >= 0.
'$allow'(dbs(Level, Then), _, begin(dbs(Less, Then))) :- Less is Level - 1.
'$allow'(credit(Credit, Then), Nth, begin(credit(Share, Then))) :- Share is ((Credit >> (Nth - 1)) + 1) // 2, Share > 0.
