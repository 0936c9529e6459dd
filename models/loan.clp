% One relation for a loan, run in any direction: for the payment, the principal or the rate.
%
% ?- loan(100000, 360, 0.005, Payment, 0).
% ?- Payment >= 500, Payment <= 600, loan(Principal, 360, 0.005, Payment, 0).
% ?- Rate > 0, Rate < 1, loan(1000, 12, Rate, 100, 0), solve([Rate]).

loan(Owed, 0, _, _, Left) :- !, Left =:= Owed.
loan(Owed, Months, Rate, Payment, Left) :-
    Next =:= Owed*(1 + Rate) - Payment,
    Remaining is Months - 1,
    loan(Next, Remaining, Rate, Payment, Left).
