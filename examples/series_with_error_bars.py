"""Proves where a series with error bars puts its singularity.

The function exp(x)/(1 - x/2) + log(5 - x) has a pole at 2. Its coefficients are rounded to ten
decimals here, as if they came from a long computation.
"""

import exactpade

exact = exactpade.pade("exp(x)/(1 - x/2) + log(5 - x)", (10, 10)).coefficients
terms = [f"{float(term):.10f}" for term in exact]
ERROR = "5e-11"


def leading_pole(degrees):
    result = exactpade.pade(terms, degrees, data_error=ERROR)
    assert exactpade.verify(result.to_json())
    (pole,) = result.poles_in(disc=(2, 0.1))
    return pole


advice = leading_pole((10, 10)).data_error_advice
print(f"[10/10] is not proved: {advice.reason}")
print("the highest degrees that can be proved are [{}/{}]".format(*advice.lower_degrees))

print("for every series within the errors:")
for degrees in ((3, 3), (4, 4), (5, 5), advice.lower_degrees):
    pole = leading_pole(degrees)
    discs = pole.under_data_error
    print("  [{}/{}]".format(*degrees), f"pole {discs.position}, residue {discs.residue}")
    # The discs allow for the errors. Only the estimate allows for the terms that are left out.
    print(f"        estimated distance from the function's own pole: {pole.uncertainty:.0e}")
