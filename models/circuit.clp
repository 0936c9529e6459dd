% The nine-resistor circuit of Chiu and Lee (2002), section 7.1: R_k is k ohms, on a 10 V source.
% One of the eleven equations is redundant, and no current is given a bound.
%
% ?- circuit(Total, Currents).
% ?- circuit(Total, _), X*(X - 1) =:= Total, solve([X]).

circuit(Is, [I1, I2, I3, I4, I5, I6, I7, I8, I9]) :-
    % What flows into a node flows out.
    Is =:= I1 + I2 + I8,
    Is =:= I1 + I7,
    I5 =:= I2 + I3,
    I8 =:= I3 + I4 + I9,
    I7 =:= I4 + I6,
    I6 =:= I5 + I9,
    % The voltages round a mesh cancel.
    I1 =:= 10,
    2*I2 =:= 3*I3 + 8*I8,
    9*I9 =:= 3*I3 + 5*I5,
    4*I4 =:= 6*I6 + 9*I9,
    I1 =:= 4*I4 + 7*I7 + 8*I8.
