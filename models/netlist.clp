% A circuit as a list of parts. Any value may be left open, or given a tolerance.
%
% The voltage across a diode, and the resistor that sets its current to 2 mA:
% ?- lamp(1000, Volts, Amperes), solve([Volts]).
% ?- lamp(Ohms, Volts, 0.002), solve([Ohms]).
%
% The output of a divider made of 5% resistors, at its lowest and highest:
% ?- divider(_Out), minimum(_Out, Lowest), maximum(_Out, Highest).

lamp(Ohms, Volts, Amperes) :-
    circuit([source(supply, ground, 5), resistor(supply, anode, Ohms), diode(anode, ground, Amperes)],
            [supply-_, anode-Volts]).

divider(Out) :-
    within(1000, 5, Upper),
    within(2200, 5, Lower),
    circuit([source(in, ground, 12), resistor(in, out, Upper), resistor(out, ground, Lower)],
            [in-_, out-Out]).

within(Nominal, Percent, Value) :- Value :: real(Nominal*(1 - Percent/100), Nominal*(1 + Percent/100)).

% circuit(Parts, Nodes): Nodes pairs each node but ground with its voltage.
circuit(Parts, Nodes) :-
    maplist(branch([ground-0|Nodes]), Parts, Branches),
    maplist(balanced(Branches), Nodes).

branch(Nodes, Part, flow(From, To, Current)) :-
    Part =.. [Kind, From, To, Value],
    memberchk(From-High, Nodes),
    memberchk(To-Low, Nodes),
    law(Kind, Value, High - Low, Current).

% law(Kind, Value, Voltage, Current). A diode's value is its current, by Shockley's equation.
law(source, Volts, V, _) :- V =:= Volts.
law(resistor, Ohms, V, I) :- V =:= Ohms*I.
law(diode, I, V, I) :- I =:= 1e-14*(exp(V/0.02585) - 1).

% Kirchhoff's current law.
balanced(Branches, Node-_) :- foldl(inflow(Node), Branches, 0, Total), Total =:= 0.

inflow(Node, flow(From, To, I), Sum, Total) :-
    (   To == Node -> Total = Sum + I
    ;   From == Node -> Total = Sum - I
    ;   Total = Sum
    ).
