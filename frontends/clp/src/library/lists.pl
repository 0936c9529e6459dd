% More on lists, and pairs and ordered sets.

selectchk(X, List, Rest) :- select(X, List, Found), !, Rest = Found.
select(X, [X|Rest], Y, [Y|Rest]).
select(X, [Z|Old], Y, [Z|New]) :- select(X, Old, Y, New).
nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Rest]) :- nextto(X, Y, Rest).
prefix(Part, Whole) :- append(Part, _, Whole).
nth0(Index, List, X, Rest) :-
    ( integer(Index) -> Index >= 0, length(Front, Index) ; true ),
    append(Front, [X|Back], List), append(Front, Back, Rest), length(Front, Index).
nth1(Index, List, X, Rest) :-
    ( integer(Index) -> Before is Index - 1 ; true ), nth0(Before, List, X, Rest), Index is Before + 1.

delete([], _, []).
delete([X|Rest], Unwanted, Kept) :- ( X \= Unwanted -> Kept = [X|More] ; Kept = More ), delete(Rest, Unwanted, More).
flatten(Nest, List) :- '$flatten'(Nest, Flat, []), List = Flat.
'$flatten'(Nest, List, Rest) :-
    (   Nest == [] -> List = Rest
    ;   nonvar(Nest), Nest = [First|Others] -> '$flatten'(First, List, Middle), '$flatten'(Others, Middle, Rest)
    ;   List = [Nest|Rest]
    ).

sumlist(List, Sum) :- sum_list(List, Sum).
max_member(Max, List) :- msort(List, Sorted), last(Sorted, Max).
min_member(Min, List) :- msort(List, [Min|_]).
partition(Test, List, In, Out) :- '$partition'(List, Test, In, Out).
convlist(Goal, As, Bs) :- foldl('$convert'(Goal), As, Bs, []).
'$convert'(Goal, A, Bs, Rest) :- ( call(Goal, A, B) -> Bs = [B|Rest] ; Bs = Rest ).
maplist(_, [], [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es]) :- call(Goal, A, B, C, D, E), maplist(Goal, As, Bs, Cs, Ds, Es).
foldl(Goal, As, Bs, Cs, First, Last) :- '$fold'(As, Bs, Cs, Goal, First, Last).
'$fold'([], [], [], _, Last, Last).
'$fold'([A|As], [B|Bs], [C|Cs], Goal, Old, Last) :- call(Goal, A, B, C, Old, New), '$fold'(As, Bs, Cs, Goal, New, Last).

% Lists as sets.
'$is_in'(List, X) :- memberchk(X, List).
subset(Part, Whole) :- maplist('$is_in'(Whole), Part).
subtract(List, Unwanted, Rest) :- exclude('$is_in'(Unwanted), List, Rest).
intersection(List, Other, Common) :- include('$is_in'(Other), List, Common).
union(List, Other, All) :- subtract(List, Other, Own), append(Own, Other, All).
is_set(List) :- is_list(List), sort(List, Set), same_length(List, Set).
list_to_set(List, Set) :-
    foldl('$numbered', List, Pairs, 0, _), sort(1, @<, Pairs, Firsts), transpose_pairs(Firsts, Placed), pairs_values(Placed, Set).
'$numbered'(X, X-Place, Place, Next) :- Next is Place + 1.
clumped(Items, Counts) :- pairs_keys(Pairs, Items), !, group_pairs_by_key(Pairs, Groups), maplist('$counted', Groups, Counts).
'$counted'(Key-Values, Key-Count) :- length(Values, Count).

% Sorting.
sort(Key, Order, List, Sorted) :-
    must_be(oneof([@<, @=<, @>, @>=]), Order),
    map_list_to_pairs('$key'(Key), List, Pairs),
    (   ( Order == (@<) ; Order == (@=<) ) -> keysort(Pairs, Ordered)
    ;   reverse(Pairs, Backwards), keysort(Backwards, Ascending), reverse(Ascending, Ordered)
    ),
    (   ( Order == (@<) ; Order == (@>) ) -> group_pairs_by_key(Ordered, Groups), maplist('$first', Groups, Sorted)
    ;   pairs_values(Ordered, Sorted)
    ).
'$key'(Place, Term, Key) :- ( Place =:= 0 -> Key = Term ; '$arg'(Place, Term, Key) ).
'$first'(_-[First|_], First).

predsort(Compare, List, Sorted) :-
    length(List, Count),
    (   Count < 2 -> Sorted = List
    ;   Half is Count // 2, length(Front, Half), append(Front, Back, List),
        predsort(Compare, Front, As), predsort(Compare, Back, Bs), '$merge'(As, Bs, Compare, Sorted)
    ).
'$merge'([], Bs, _, Bs).
'$merge'([A|As], Others, Compare, Merged) :-
    (   Others = [B|Bs]
    ->  once(call(Compare, Order, A, B)),
        (   Order == (<) -> Merged = [A|Rest], '$merge'(As, Others, Compare, Rest)
        ;   Order == (>) -> Merged = [B|Rest], '$merge'([A|As], Bs, Compare, Rest)
        ;   '$merge'([A|As], Bs, Compare, Merged)
        )
    ;   Merged = [A|As]
    ).

% Pairs.
pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).
pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).
transpose_pairs(Pairs, Sorted) :- maplist('$flipped', Pairs, Flipped), keysort(Flipped, Sorted).
'$flipped'(Key-Value, Value-Key).
map_list_to_pairs(Goal, Values, Pairs) :- maplist('$keyed'(Goal), Values, Pairs).
'$keyed'(Goal, Value, Key-Value) :- call(Goal, Value, Key).
group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$same_key'(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).
'$same_key'(Pairs, Key, Values, Rest) :-
    (   Pairs = [Other-Value|More], Other == Key -> Values = [Value|Others], '$same_key'(More, Key, Others, Rest)
    ;   Values = [], Rest = Pairs
    ).

% Ordered sets.
list_to_ord_set(List, Set) :- sort(List, Set).
ord_union(As, Bs, Set) :- '$merge'(As, Bs, compare, Set).
ord_union(Sets, Set) :- append(Sets, All), sort(All, Set).
ord_add_element(Old, X, New) :- ord_union(Old, [X], New).
ord_del_element(Old, X, New) :- ord_subtract(Old, [X], New).
ord_subtract(As, Bs, Own) :- '$ord_split'(As, Bs, _, Own).
ord_intersection(As, Bs, Common) :- '$ord_split'(As, Bs, Common, _).
ord_subset(Part, Whole) :- ord_subtract(Part, Whole, []).
ord_memberchk(X, Set) :- ord_subset([X], Set).
'$ord_split'([], _, [], []).
'$ord_split'([A|As], Others, Common, Own) :-
    (   Others = [B|Bs], A @>= B
    ->  ( A == B -> Common = [A|More], '$ord_split'(As, Bs, More, Own) ; '$ord_split'([A|As], Bs, Common, Own) )
    ;   Own = [A|More], '$ord_split'(As, Others, Common, More)
    ).
