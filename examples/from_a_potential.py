"""From a Lennard-Jones potential to partial waves, to their Padé poles, to the proved errors.

The energy is half the depth of the well, so the atoms can orbit each other.
"""

import exactpade
from exactpade.models import Potential

atoms = Potential("depth*(r^-12 - 2*r^-6)", depth=800, mass="1/2", energy=400)

# What a scattering code would print: S at whole J, to ten digits.
waves = atoms.samples(range(70), digits=10)
pade = exactpade.reconstruct(waves)

# The Regge poles of the potential itself. The proof says that the region holds no others.
truth = exactpade.locate(atoms, rectangle=(30.5 + 0.01j, 35 + 4j), digits=13)
print(truth.summary())

inside = [pole for pole in pade.true_poles if truth.covers(pole.position)]
audit = exactpade.check(truth, poles=[complex(pole.position) for pole in inside])
assert not audit.missing

print(f"\n{'Pade pole':36}{'uncertainty':14}correct digits\n{'':36}{'(estimate)':14}(proved)")
for pole, claim in zip(inside, audit.claims, strict=True):
    print(f"{pole.position:<36.11f}{pole.uncertainty:<14.0e}{claim.digits}")
