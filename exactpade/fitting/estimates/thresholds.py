"""The tuned numbers of the fit's labels. `benchmarks/fit_quality.py --compare` judges a change.

A pole's scale is its distance from the nodes, or their spacing if that is more. Its size is the
norm of its weighted term, and its significance is its scale over half its uncertainty.
The tests of lines that only small models show have their numbers in lasting.py.
"""

# The significance that a pole needs

# With this much, the uncertainty is half the scale.
BAR = 4.0
# Each doubt about a pole multiplies the bar by this.
DOUBT = 4.0
# A ladder that reached its cap says nothing against any one pole, so that doubt counts less.
CAP_DOUBT = 2.0
# Under this share of the data's variation, a pole is faint.
FAINT = 1e-3
# The powers that join the background, to see if it could take a pole's place.
MORE_POWERS = 3
# With those powers, the bar applies to at most this many times the significance without them.
MOST_FIRMNESS = 2.0

# Poles that move with the order

# A pole has stayed if it moves by less than this share of its scale.
STAYS = 0.3
# If a smaller model misses only the share m of a pole's term, the bar is divided by m to a power.
# The second power is for a model whose poles are all sharp, as a filter's are.
IMITATION_POWER, SHARP_IMITATION_POWER = 0.7, 0.3
# A smaller m counts as this, or exact data could never show a pole that is deep.
LEAST_MISSED = 1e-3
# Under this m, the imitation is named as the reason against a pole.
WELL_IMITATED = 0.2
# A term of this many times the data's variation is mostly cancelled by others.
CANCELLED = 3.0
# A significance that the weakest pole of a string does not reach.
SHARP = 15.0
# The weakest pole of a complete model gains this many times what the ladder's trend predicts.
ABRUPT = 30
# The trend is taken to be at least this fall of the log of the misfit for each pole.
LEAST_TREND = 4.0
# A pole this firm is no end of a string, whatever lies behind it.
FIRM = 300.0
# The next pole of a string is within this many of the end's scales, and this many of its own.
STRING_STEP, STRING_OWN_STEP = 6.0, 1.2
# A smaller model misses less than this share of that next pole's term.
STRING_MISSED = 0.3

# Bad samples

# A narrow line must show at this many standard deviations without its nearest node.
SUPPORT = 8.0
# A pole is on a node if it is nearer to it than this share of its distance from the next.
ON_A_NODE = 0.03
# From this many unsupported poles on, they count as noise, over a window of this many nodes.
MANY_SPIKES, SPIKE_WINDOW = 3, 21
# In a power, a pair of poles within this share of its scale from the axis is on it.
ON_THE_AXIS = 1e-6

# Distorted lines

# Over this share of the data's variation, a pole is a main line.
MAIN = 0.1
# Poles within this share of a line's scale are its parts.
PARTS = 0.6
# A mirror image has this significance or more, and its line is this many times its size.
MIRROR_SIGNIFICANCE, MIRROR_SIZES = 2.0, 5.0
# The parts of a distorted line lie within this share of its scale, and have this share of its size.
DISTORTED_REACH, LEAST_PART = 1.5 * PARTS, 0.03
# One distortion makes both the parts and the image, so the data place them about as well. A pole
# with this many times the image's significance has another cause.
SHARPER = 100.0
# Jitter puts weak poles within this many of a line's scales.
JITTER_REACH = 3.0
# From this many weak poles on, narrow ones too show jitter, and not outliers.
JITTER_CROWD = 6
# Under a line of this many times the residuals' norm, weak poles describe a cut, and not jitter.
JITTER_CONTRAST = 3000.0
# Jitter makes no well sampled pole of this significance.
WEAK_MODE = 60.0
# Two poles are one split line within this many of their uncertainties added, but always within
# the first of these shares of their scale, and never beyond the second.
SPLIT_UNCERTAINTIES, ALWAYS_SPLIT, NEVER_SPLIT = 3.0, 0.02, 0.1

# Computed data

# Residuals within this factor of the least variance show no noise, so the error is the model's.
NOISELESS = 10.0
