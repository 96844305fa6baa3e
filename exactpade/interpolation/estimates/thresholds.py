"""The tuned numbers behind the labels of `poles`. The rules that use them are in rules.py.

They were set on the families of benchmarks/labels.py, with seeds below its default.

A pole's *scale* is its distance from the nearest node, but at least the node spacing. Its *move*
in other interpolants, and its *gap* to the nearest zero, are fractions of that scale. Its
*significance* is the change of the data that would remove it, as a multiple of the noise.
"""

# --- The noise

# The largest error among the samples, as a multiple of a typical one.
PEAK_ERROR = 2
# A pole with this significance is not made by the noise.
FIRM = 7
# The least significance of a pole whose whole peak the samples show, and of any other.
LEAST_PEAK_SIGNIFICANCE = 1
LEAST_SIGNIFICANCE = 3
# The largest uncertainty of a true pole, over its scale, where the noise is known and where not.
MAX_BLUR = 0.25
MAX_ESTIMATED_BLUR = 1
# So few poles make no string. If all are firm, the samples have no slack by which to judge them.
FEW_POLES = 6
# The noise between flat tails replaces the usual estimate if it is this many times larger.
HIDDEN_NOISE = 30
# Below the reach of doubles, noise is really added if this share of the poles …
HYPERSENSITIVE_SHARE = 1 / 4
# … have less significance than this.
HYPERSENSITIVE = 1e-2
# A second estimate of an uncertainty replaces the first only if it is this many times smaller.
MIN_SHARPENING = 3

# --- Moves in the other interpolants

# The most that a true pole moves.
MAX_MOVE = 0.065
# It may move further if its derivatives predict a move below this.
STEADY = 0.3
# A relative change of the residue counts as a move of this many times less.
RESIDUE_WEIGHT = 12
# A smaller move is luck, and says no more than one of this size.
LEAST_MOVE = 1e-3
# The other interpolants measure a pole that they move by less than this …
MAX_MEASURED = 0.15
# … as this many times their spread.
SPREADS = 3

# --- Places where false poles are common. Each gives a factor by which a pole must be steadier.

# Neighbours in a string lie within this fraction of their scale.
MAX_LINK = 0.8
# A pole is clear of a string if its significance differs by this factor from its neighbours'.
CLEAR_STEP = 5
# The factor is the shortfall to this power: at most 11.
STRING_POWER = 1.5
# A gap makes a pole suspect from the first of these down to the second.
CLEAR_GAP = 0.2
LEAST_GAP = 0.002
# The powers of that shortfall. Doublets gather beside the nodes, and seldom past their ends.
WEAK_POWER = 0.75
WEAK_POWER_OUTSIDE = 0.4
# The factor against a pole whose peak the samples do not span.
HALF_SEEN = 2
# Past the ends, a pole with a gap above this is broad …
BROAD_GAP = 0.3
# … and suspect from the first of these distances, in half-spans, up to the second …
FAR = 0.35
FARTHEST = 3.5
# … by this power of the excess: at most 316.
FAR_POWER = 2.5
# Peaks that move less than this show on which side of the axis the resonances lie.
MAX_VOTER_MOVE = 0.09
# The factor against a pole on the other side. Past the ends, the poles of S(J) do cross over.
ASTRAY = 30
ASTRAY_OUTSIDE = 2
# A pole that is not true is a doublet if its gap is below this.
MAX_DOUBLET_GAP = 0.05

# --- One step of least squares

# It is tried on noise above this, relative to the values.
MIN_REFIT_NOISE = 1e-5
# Its uncertainty is its own step plus so many standard errors.
STANDARD_ERRORS = 4
# In the significance, a change of the residue counts this many times less than its error.
REFIT_CHANGE_WEIGHT = 10
# It confirms a pole that it places within this fraction of the scale …
MAX_REFIT_MOVE = 0.09
# … with this significance: for a peak that stands alone, and for any other pole.
REFIT_PEAK_SIGNIFICANCE = 25
REFIT_SIGNIFICANCE = 300
# A peak does not stand alone if other poles imitate it well enough to enlarge its error so.
MAX_INFLATION = 100
# A step below this fraction of the scale shows that a pole is there, if not just where.
MAX_PRESENT_MOVE = 0.5

# --- A multiple pole that the noise has split

# Its parts lie within this fraction of their scale …
MAX_SPLIT = 0.3
# … and every other root is this many times farther away.
ISOLATION = 3
MAX_ORDER = 8
# Noise that moves the parts by this fraction of their distance may have split them.
MIN_MERGING = 0.05
# The significance that they must have together: as a peak that stands alone, and otherwise.
GROUP_PEAK_SIGNIFICANCE = 30
GROUP_SIGNIFICANCE = 500

# --- Advice

# `fit` is advised from this many samples on, above this noise relative to the values …
MIN_SAMPLES_TO_FIT = 24
MIN_NOISE_TO_FIT = 3e-5
# … if most poles have a gap below this.
NOISE_GAP = 0.3
# Poles seem too dense for the nodes where this many that are neither true nor doublets …
MIN_CROWD = 4
# … lie within so many node spacings of the axis and of the next …
CROWD_REACH = 2.5
# … with peaks this many times the noise.
CROWD_HEIGHT = 1e3

# --- Windows

# Their lengths, as shares of the samples. Those of one length overlap by half.
WINDOW_SHARES = (2 / 3, 1 / 2, 1 / 3, 1 / 4, 1 / 8)
# Fewer samples leave too few to spare for judging a pole.
MIN_WINDOW = 16
# The windows cost five times the whole range, which beyond so many samples is several seconds.
MOST_SAMPLES_FOR_WINDOWS = 600
# A second window must have the pole true, within this fraction of its scale.
MAX_WINDOW_MOVE = 0.1
# The whole range has the pole too if its own counterpart is true, and this near.
SAME_POLE = 0.3
# A window is then shown only if its uncertainty is this many times smaller.
MIN_WINDOW_GAIN = 10
# A pole whose uncertainty is below this fraction of its scale needs no window.
WELL_PLACED = 1e-8
