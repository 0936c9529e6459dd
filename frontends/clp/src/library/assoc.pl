% Association lists, as the balanced trees of Adelson-Velsky and Landis: `t` is empty, and a node is
% t(Key, Value, Height, Left, Right).

empty_assoc(t).

get_assoc(Key, t(Own, Value, _, Left, Right), Found) :-
    compare(Order, Key, Own),
    ( Order = (=) -> Found = Value ; Order = (<) -> get_assoc(Key, Left, Found) ; get_assoc(Key, Right, Found) ).

put_assoc(Key, Old, Value, New) :- '$put'(Old, Key, Value, New).
'$put'(t, Key, Value, t(Key, Value, 1, t, t)).
'$put'(t(K, V, Height, Left, Right), Key, Value, New) :-
    compare(Order, Key, K),
    (   Order = (=) -> New = t(K, Value, Height, Left, Right)
    ;   Order = (<) -> '$put'(Left, Key, Value, Changed), '$balance'(K, V, Changed, Right, New)
    ;   '$put'(Right, Key, Value, Changed), '$balance'(K, V, Left, Changed, New)
    ).

del_assoc(Key, t(K, V, _, Left, Right), Value, New) :-
    compare(Order, Key, K),
    (   Order = (<) -> del_assoc(Key, Left, Value, Changed), '$balance'(K, V, Changed, Right, New)
    ;   Order = (>) -> del_assoc(Key, Right, Value, Changed), '$balance'(K, V, Left, Changed, New)
    ;   Value = V,
        ( del_min_assoc(Right, Next, Its, Rest) -> '$balance'(Next, Its, Left, Rest, New) ; New = Left )
    ).
del_min_assoc(Old, Key, Value, New) :- min_assoc(Old, Least, _), Key = Least, '$del_min'(Old, Value, New).
'$del_min'(t(K, V, _, Left, Right), Value, New) :-
    ( Left == t -> Value = V, New = Right ; '$del_min'(Left, Value, Rest), '$balance'(K, V, Rest, Right, New) ).

'$height'(t, 0).
'$height'(t(_, _, Height, _, _), Height).
'$node'(K, V, Left, Right, t(K, V, Height, Left, Right)) :-
    '$height'(Left, L), '$height'(Right, R), Height is max(L, R) + 1.
'$leans'(Heavy, Light, By) :- '$height'(Heavy, H), '$height'(Light, L), H - L >= By.

'$balance'(K, V, Left, Right, Tree) :-
    (   '$leans'(Left, Right, 2)
    ->  Left = t(LK, LV, _, Outer, Inner),
        (   '$leans'(Inner, Outer, 1)
        ->  Inner = t(TopK, TopV, _, A, B), '$node'(LK, LV, Outer, A, Low)
        ;   TopK-TopV = LK-LV, Low = Outer, B = Inner
        ),
        '$node'(K, V, B, Right, High), '$node'(TopK, TopV, Low, High, Tree)
    ;   '$leans'(Right, Left, 2)
    ->  Right = t(RK, RV, _, Inner, Outer),
        (   '$leans'(Inner, Outer, 1)
        ->  Inner = t(TopK, TopV, _, A, B), '$node'(RK, RV, B, Outer, High)
        ;   TopK-TopV = RK-RV, High = Outer, A = Inner
        ),
        '$node'(K, V, Left, A, Low), '$node'(TopK, TopV, Low, High, Tree)
    ;   '$node'(K, V, Left, Right, Tree)
    ).

min_assoc(t(K, V, _, Left, _), Key, Value) :- ( Left == t -> Key-Value = K-V ; min_assoc(Left, Key, Value) ).
max_assoc(t(K, V, _, _, Right), Key, Value) :- ( Right == t -> Key-Value = K-V ; max_assoc(Right, Key, Value) ).

list_to_assoc(Pairs, Assoc) :- foldl('$put_pair', Pairs, t, Assoc).
'$put_pair'(Key-Value, Old, New) :- '$put'(Old, Key, Value, New).
assoc_to_list(Assoc, Pairs) :- '$in_order'(Assoc, Pairs, []).
'$in_order'(t, Pairs, Pairs).
'$in_order'(t(K, V, _, Left, Right), Pairs, Rest) :- '$in_order'(Left, Pairs, [K-V|Later]), '$in_order'(Right, Later, Rest).
assoc_to_keys(Assoc, Keys) :- assoc_to_list(Assoc, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Assoc, Values) :- assoc_to_list(Assoc, Pairs), pairs_values(Pairs, Values).
gen_assoc(Key, Assoc, Value) :- assoc_to_list(Assoc, Pairs), member(Key-Value, Pairs).
