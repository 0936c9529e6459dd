% The inconsistent system of Chiu and Lee (2002), section 7.2. The linear solver finds that B = C,
% and narrowing that C cannot be below -5. Neither sees it alone, and nothing is split.
%
% ?- system(A, B, C, D), B < -5.
% ?- system(1, B, C, D), solve([C]).

system(A, B, C, D) :- A > 0, A + C =:= D, A + B =:= D, C*(C + 1) =:= 2.
