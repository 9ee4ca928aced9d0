"""Every tunable number of the engine, with its reason. Shifts are in ppm, and costs are natural logarithms."""

# Limits, well above any protein that solution NMR can assign.
MAX_RESIDUES = 2000
MAX_PEAKS = 100_000
MAX_ROOTS = 4000

# What can be a peak at all. Arg NE lies near 85 ppm and is kept, so that it can be reported.
N_RANGE = (65.0, 150.0)
H_RANGE = (4.5, 13.5)
CARBON_RANGE = {"CA": (36.0, 76.0), "CB": (6.0, 82.0), "C": (160.0, 192.0)}
DUPLICATE = (0.01, 0.001, 0.01)  # N, H, C: two picks this close are one peak, picked twice

# Registration.
MAX_OFFSET = (3.0, 0.35, 8.0)  # N, H, C: covers TROSY, and the usual slips in referencing
MODE_WIDTH = (0.15, 0.015, 0.2)  # about the scatter between two lists
MODE_CONTRAST = 2.5  # an offset is believed if this many times more pairs agree on it than on its surroundings
REFERENCING_EVIDENCE = 6.0  # a referencing error must explain the carbons this much better than none does

# Agreement between two measurements: Student's t, with a wide component for overlapped and distorted peaks.
TAIL = 4.0
START_NOISE = (0.07, 0.007, 0.1)  # N, H, C, before the data's own is known
MIN_NOISE = (0.02, 0.002, 0.03)  # peaks snapped to a grid agree better than they are known
GRID_NOISE = 0.3  # of the grid's step: two picks of one shift then land on one point four times in five
MAX_NOISE_RATIO = 3.0  # to the median list: a slot that seems noisier is being filled with the wrong peaks
WEAK_NOISE_RATIO = 2.0  # likewise, of a weak peak to the strong one of its list
WIDE_NOISE = (0.15, 0.015, 0.25)
WIDE_SHARE = 0.04
TIDY_SCATTER = (20.0, 1.13, 0.01)  # the tail, widening and wide share for data that turn out to have few outliers
TIDY_EVIDENCE = 4.0
MIN_TOLERANCE = (0.35, 0.035, 0.6)
TOLERANCE_SIGMAS = 4.5
PUBLISHED_TOLERANCE = (0.3, 0.03, 0.5)

# What a list is assumed to be like until it has been learned.
START_DETECTION = (0.9, 0.7)  # strong and weak roles
DETECTION_RANGE = (0.01, 0.985)
START_JUNK = 0.08  # of its peaks, both scattered and within strips
MIN_JUNK = 0.01
PSEUDO_COUNT = 6.0  # how many observations a starting value is worth
# An amide's peaks are weak or strong together: what each kind adds to the log odds of detection, and its share.
AMIDE_STRENGTHS = ((0.7, 0.7), (-1.0, 0.2), (-3.0, 0.1))
UNSEEN_ATOM = 0.02  # a carbon is missing from every list at once: broadened, cancelled or off the edge
# A peak's look: beside a far taller one, in one of four quartiles of height within its strip, or without a height.
START_LOOKS = ((0.05, 0.5, 0.9, 1.3, 1.6, 1.0), (0.3, 1.2, 1.2, 0.8, 0.4, 1.0))  # odds, for strong and weak roles
SHADOW = (1.0, 0.06, 1.6)  # N, H, C: how far truncation wiggles reach
SHADOW_RATIO = 5.0
GLYCINE_CA_BELOW = 48.5  # Gly CA takes either sign in HNCACB
RESOLUTION = 0.5  # own and preceding carbons this close give one peak
COLUMN_SLIP = 0.01  # the share of a spin-system table's values that stand in the wrong column

# Grouping keeps rivals, but only as many as the strip is ambiguous.
RIVAL_MARGIN = 10.0
MAX_READINGS = 7  # values for one role of one root
MAX_RIVALS = 96
GROUPING_BLOCK = 10_000  # groupings extended at once; it changes no answer
CLAIM = (1.0, 3.5)  # the search is this much less keen on a peak that another root took: by turns, and in a solution
NEW_ROOT_SHARE = 0.35  # leftovers make a root if they are this share of a typical strip

# Costs of the default model.
START_UNPLACED = 0.08  # well-formed spin systems that belong to no residue, for each residue
CROWDING_RELIEF = 8.0  # the most that a root is worth less, unplaced, for peaks that its neighbours take
START_VISIBLE = (0.93, 0.55)  # chance of an amide's peaks after a residue with peaks, and after one without
TERMINAL_VISIBLE = 0.3  # the first two residues and His tags exchange too fast to be seen, as a rule
BLOCKED_TERMINUS = 5.0  # what the first residue is spared for showing no preceding CA and CB
TRUE_TERMINUS = 0.7  # the sample may run on beyond the sequence given
OXIDISED_SHARE = 0.33  # of Cys in the corpus
START_SLACK = (0.6, 0.06, 0.3, 0.3, 0.4)  # N, H, CA, CB, C: doubt about referencing, before it is learned
LEARNED_SLACK = (0.15, 0.02, 0.08, 0.08, 0.08)
STRAY_AMIDES = 0.003  # amides that lie nowhere near their prior: at a metal, over a ring, or folded more than once
STRAY_WEIGHT = 30  # how many amides that share is worth
MIN_TRANSITION = 0.004  # between conformations: no change of structure is ruled out
BROKEN_LINK = 5.5  # for each carbon on which neighbours disagree
TYPING_CUTOFF = 9.0  # a residue this much worse than the average one is no candidate
PLACEMENT_CUTOFF = 16.0  # links seldom repay more
PLACEMENT_MARGIN = (3.0, 8.0)  # a placement must come this close to paying its way: while learning, and at last
PRICE_TRUST = 0.7  # the share of a root's price in the pass before that counts against its placements
ATOM_SURPRISE = 2.0  # minus the log density of a carbon's shift, given its type
WORST_SINGLE_LINK = 3.5  # the cost of a link on one atom alone, beyond which it is left to the hub
THRESHOLD_STEP = 3.0  # what one unit of the user's threshold adds to the cost of an empty residue
DEFAULT_THRESHOLD = 3.0
SWEEP_WIDTHS = (18.0, 41.0, 1.5)  # the range and step of N sweep widths to allow for when none is given
FOLDING_ODDS = 0.3  # that such a sweep cuts off real peaks
EXPECTED_WIDTH = {"assignment": (0.4, 0.05, 0.2, 0.2, 0.2), "prediction": (2.2, 0.42, 0.9, 1.0, 1.0)}
# For amides and for carbons. The rest is left to the ordinary prior, so that a wrong expectation can be overruled.
# Amides move with the slightest change in the sample, and carbons only with the backbone.
EXPECTED_TRUST = (0.8, 0.985)
EXPECTED_OUTLIER = 4.0  # standard deviations from its type's mean, beyond which an expected shift is not believed
NOE_SEEN = 0.55  # the share of neighbouring amides that show a cross peak
NOE_NOISE = 0.012  # of the indirect proton axis

# Roots with an explanation of their own: what placing one costs.
NH2_RANGE = ((104.0, 118.5), (6.2, 8.4))
NH2_PAIR_COST = 3.0  # a partner at the same N
NH2_STRIP_COST = 11.0  # whose strip shows the same carbons too; high, as such a strip links perfectly to its own Asn
ECHO_REACH = (4.0, 0.8)  # N, H
ECHO_RATIOS = (2.0, 4.0)  # a root this much weaker than one with the same carbons may be, and is, its echo
ECHO_COST = 5.0  # at first; it falls if echoes turn out to be residues, as in a repetitive sequence
START_ECHOES = (0.3, 3.0)  # how many are taken to be placed and unplaced before any is seen

# The published model.
PUBLISHED_THRESHOLD = {"spin systems": 2.0, "peak lists": 3.0}
PUBLISHED_PENALTY = 5.0
GAUSSIAN_WIDENING = 1.2  # the learned noise is the scale of Student's t, which is less than a standard deviation

# Solving.
FORBIDDING_PENALTY = 500.0  # stands in for "never", and keeps every restricted program feasible
KEEP_VERTEX = 3e-6  # the smoothed program works on vertices at least this probable
SEED_VERTEX = 2e-4  # the linear program starts from vertices at least this probable
SEED_ARCS = 40  # for each residue; beyond it, the start is narrowed by sharpening the costs
MAX_SHARPNESS = 12.0
PRICE_STEP = 9.0  # the most that one round moves a price
SMOOTHING_STEPS = (40, 150)  # the fewest and the most
SMOOTHING_WORK = 2e7  # arcs times steps, between those limits
PRICING_MARGIN = 0.3  # pricing adds paths this close to the shortest, which saves rounds
USAGE_TOLERANCE = 0.02  # a root used this much too often, or too seldom, counts as settled
MAX_PRICING_ROUNDS = 12
MAX_COLUMNS = 60_000  # over all rounds; beyond either limit, the gap is reported as it stands
# Where the relaxation splits many residues, the last few units of cost take minutes, and decide only among guesses.
FEW_RIVALS = 60
GAP_PER_RIVAL = 0.1
MAX_BRANCHES = 200  # counted, not timed, so that the answer never depends on the machine
GAP_TOLERANCE = 1e-4

# Under a time limit.
FINISHING = (2e-3, 6e-5)  # seconds for each residue and each peak, from the answer to the written results
GROUPING_SHARE = 0.15  # of a time limit: after that, the time is kept for a first answer
GRACE = 0.75  # seconds beyond the time limit, in which a step that is under way may still finish
FIRST_GRACE = 1.4  # the same for the first pass, without which there is no answer at all

# Reporting.
SAME_AMIDE = (0.15, 0.012)  # N, H: two roots this close are one label
SAME_SHIFTS = (0.4, 0.04)  # N, H: the usual bounds within which an assigned shift counts as right
OVERLAP = 0.4  # of the tolerance: a fixed amide may go to a root this much further than the nearest, if that is taken
SAME_CARBON = 0.35
LEARN_FROM = 0.7  # the probability from which a placement teaches
LABEL_FROM = 0.8  # a peak is labelled only if its role is this certain, given its amide
MIN_CONFIDENCE = 0.5
SHOWN_RIVALS, MIN_RIVAL = 3, 0.001
SHORTEST_RUN = {"helix": 4, "strand": 2, "coil": 1}

# The side-chain carbons of a C(CO)NH.
SIDE_CHAIN_SEEN = 0.7  # relative to CA and CB
SIDE_CHAIN_JUNK = 0.3  # the share of its spare peaks that are no side-chain carbon
SIDE_CHAIN_ODDS = 80.0  # no peak is trusted beyond this, in ppm

# Noticing deuteration.
DEUTERATION_TRUST = 0.4  # residuals of one protein are not independent
DEUTERATION_COST = 2.0  # most samples are protonated, and the user did not say otherwise
USUAL_ERROR = 0.3  # in carbon referencing

# How often to go round. Each learning pass costs a fifth of the run.
GROUPING_PASSES = 2
LEARNING_PASSES = 3
SETTLED = 0.02  # learning stops early once a pass moves the average residue's probability less
ROUGH_SMOOTHING, FINE_SMOOTHING = (5, 0.06), (8, 0.001)  # the most rounds, and the misuse that will do for each root

# Confidence. Smoothing counts only half the cost of swapping two roots, which sharpening makes up for.
SHARPNESS = 1.5
CALIBRATION = {
    "constant": -0.93,
    "odds": 0.76,
    "even odds": 0.45,
    "close rivals": 1.41,
    "carbons": 0.21,
    "N terminus": -2.2,
    "links": 0.37,
    "sparse": -0.12,
    "unplaced double": -0.51,
    "placed double": -0.67,
}
EVEN_ODDS = 2.0  # log odds within this have a slope of their own, since the model is truer there than at the extremes
CLOSE_RIVALS = 2.0  # the most that rivals with the same shifts add to the log odds, before their weight
CLOSE_CONFIDENCE = 0.94  # and the most that they raise a confidence to
MAX_CONFIDENCE = 0.999  # simulations cannot vouch for more
MIN_CANDIDATE = 0.2  # an empty residue still shows an amide this likely
TROSY_RANGE = (0.55, 2.5)  # how much of the TROSY offset, in both N and H, suggests TROSY

# Input that cannot be right.
FAULT_TRUST = 0.45  # below the least confidence that is assigned
MIRROR_EVIDENCE = 15.0  # how much better mirrored carbons must fit the sequence
MIRROR_RESIDUES = 20  # with fewer placed, a reversed N or H axis cannot be told from chance
MIRROR_LOSS = 0.1  # mirroring a true N or H axis costs each residue 0.5 or more, and a reversed one about 0 or less
MIRROR_FLOOR = 1e-4  # the least density of an amide, so that a few strays decide nothing
SURE_SHARE, SURE_EXTRA = 0.5, 5  # with this many spin systems sure of their place, the sequence is right
# The advantage over the best decoy, divided by the root of the spin systems, is about 0 +- 2 for a wrong sequence.
DECOY_MARGIN, DECOY_SLOPE = 3.3, 1.6
DECOYS, DECOY_DOUBT = 3, (1.5, 8.0)  # more than one is tried only while the advantage is in this range
UNCHECKED_TRUST = 0.9  # when time runs out, nothing is sure
WARN_BELOW = 0.85
MISFIT_COST = 14.0  # a fixed placement this dear is pointed out
