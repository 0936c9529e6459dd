% What the guide's programs call and its text leaves to the reader. Loads are listed as they come.

sym_sum_prod([], [], 0).
sym_sum_prod([X|Xs], [Factor|Factors], Factor*X + Rest) :- sym_sum_prod(Xs, Factors, Rest).

setup_bins_(Items, Total, Amounts) :-
    commodities(Kinds),
    findall(Amount, ( member(Kind, Kinds), memberchk(Amount*Kind, Items) ), Amounts),
    sum_list(Amounts, Total).

accumulate_camels_(Loads, Loads, Before, Count) :- foldl(count_loads, Loads, Before, Count).
accumulate_bins_(Loads, Loads, Before, Count) :- foldl(count_loads, Loads, Before, Count).
count_loads(Load, Before, Count) :- ( Load = Times*_ -> Count is Before + Times ; Count is Before + 1 ).
