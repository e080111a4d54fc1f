"""The paper's examples, settings and printed figures, with remarks on those that are not met.

Nwankwo and Dai, Japan J. Indust. Appl. Math. (2021), doi:10.1007/s13160-021-00470-2, section 4 of
the preprint. docs/reproduction.md has the evidence for each remark.
"""

from functools import partial

from xlput.paper.layout import Example, FigureSolve, Series, Source, Table

EXAMPLE_1 = Example("Example 1", K=100.0, r=0.1, sigma=0.3, T=1.0)
EXAMPLE_2 = Example("Example 2", K=100.0, r=0.05, sigma=0.2, T=0.5)

_solved = partial(Series, source=Source.SOLVED)

TABLE_1 = Table(
    "Table 1",
    "The exercise boundary at tau = T",
    EXAMPLE_1,
    {"h": 0.01},
    "",
    (),
    (
        _solved(
            "FCS-RKF",
            (76.16,),
            scheme="RKF",
            reads="boundary",
            settings={"tol": 1e-8},
            printed_digits=".2f",
        ),
        _solved(
            "FCS-RK4",
            (76.16,),
            scheme="RK4",
            reads="boundary",
            settings={"dt": 1e-4},
            printed_digits=".2f",
        ),
        Series("Zhu", (76.11,), printed_digits=".2f"),
        Series("Wu and Kwok", (76.25,), printed_digits=".2f"),
    ),
    ("boundary in Example 1", 0, 0),
    ("The table gives no tol or k. These are the ones in the captions of Figure 1.",),
)

_prices = partial(_solved, reads="price")
_adaptive_prices = partial(_prices, "FCS-RKF", scheme="RKF 18f")

TABLE_2 = Table(
    "Table 2",
    "The price",
    EXAMPLE_2,
    {},
    "at",
    (80.0, 90.0, 100.0, 110.0, 120.0),
    (
        _prices(
            "Binomial", (20.0, 10.6661, 4.6556, 1.6681, 0.4976), scheme="CRR", settings={"dt": 5e-5}
        ),
        _adaptive_prices(
            (20.0, 10.6661, 4.6555, 1.6679, 0.4975), settings={"h": 0.01, "tol": 1e-8}
        ),
        _adaptive_prices(
            (20.0, 10.6660, 4.6554, 1.6678, 0.4974), settings={"h": 0.0125, "tol": 1e-8}
        ),
        _adaptive_prices(
            (20.0, 10.6653, 4.6539, 1.6666, 0.4968), settings={"h": 0.025, "tol": 1e-8}
        ),
        _prices(
            "FCS-RK4",
            (20.0, 10.6680, 4.6588, 1.6704, 0.4988),
            scheme="RK4 18f",
            settings={"h": 0.01, "dt": 1e-4},
        ),
        Series("Moving boundary method", (20.0, 10.6680, 4.6504, 1.6629, 0.4993)),
        Series("Kim et al.", (20.0, 10.6661, 4.6549, 1.6686, 0.4985)),
    ),
    ("price at the money in Example 2", 1, 2),
    (
        "Solved in the one-equation form (18f), as the paper says. It gives no size for the tree "
        "(here 10,000 steps), and no h or k for FCS-RK4 (here those of Figure 1b).",
        "FCS-RK4: the paper holds u still while it steps the boundary, which is only first order "
        "in k. Done that way, the column comes out exactly as printed. Here the two are stepped "
        "together, and agree with the tree.",
        "The same time error is the likely reason why the printed FCS-RKF prices are a little "
        "higher.",
    ),
)


def _performance(
    seconds: tuple[float, ...],
    boundary: tuple[float, ...],
    greatest: tuple[float, ...],
    least: tuple[float, ...],
) -> tuple[Series, ...]:
    """The rows that Tables 3 and 4 have in common."""
    solved = partial(_solved, scheme="RKF 18f")
    steps = partial(solved, digits=".2e", printed_digits=".2e")
    return (
        _solved("Boundary, coupled form (16)", boundary, scheme="RKF", reads="boundary"),
        solved("Boundary, one equation (18f)", boundary, reads="boundary"),
        steps("Greatest step", greatest, reads="greatest step"),
        steps("Least step", least, reads="least step"),
        solved("CPU time, seconds", seconds, reads="solve time", printed_digits=".2f"),
    )


TABLE_3 = Table(
    "Table 3",
    "FCS-RKF as the tolerance varies",
    EXAMPLE_2,
    {"h": 0.01},
    "tol",
    (1e-3, 1e-5, 1e-8),
    _performance(
        (23.61, 57.57, 1667.53),
        (83.7835, 83.9083, 83.9195),
        (1.44e-3, 2.88e-4, 9.04e-6),
        (2.85e-4, 2.18e-5, 3.45e-6),
    ),
    ("boundary in Example 2, by (16)", 0, 2),
    (
        "Boundary: in print it moves with the tolerance, as holding u still while the boundary is "
        "stepped is first order in time. Stepped together, it has settled at tol = 1e-3.",
        "The print is likely (18f) with a time error of -7e-4, which happens to bring it to (16).",
        "Steps, by (18f): the printed ones shrink like the square root of tol, not the fifth root. "
        "The misprint in (25a), if the authors' code has it in (20a) too, does just that. Here the "
        "least step is the solver's first, and the greatest is set by stability.",
        "CPU times are from different programs on different computers.",
    ),
)

TABLE_4 = Table(
    "Table 4",
    "FCS-RKF as the grid spacing varies",
    EXAMPLE_2,
    {"tol": 1e-8},
    "h",
    (0.1, 0.05, 0.01),
    _performance(
        (3.93, 19.97, 1667.53),
        (84.6165, 83.9416, 83.9195),
        (7.90e-4, 1.55e-4, 9.04e-6),
        (3.74e-4, 8.99e-5, 3.45e-6),
    ),
    ("boundary at h = 0.05, by (18f)", 1, 1),
    (
        "Boundary: not met at h = 0.1 and 0.05, in either form. The paper's time error explains "
        "under half of the gap at 0.05, and none at 0.1. The velocity is read up to 6h from the "
        "boundary, which there is wider than the solution, so details that the paper leaves out "
        "likely decide the digits.",
        "Steps and CPU times differ as in Table 3.",
    ),
)

_errors = partial(_solved, digits=".3e", printed_digits=".3e")
_rates = partial(Series, source=Source.RATES, digits=".3f", printed_digits=".3f")

TABLE_5 = Table(
    "Table 5",
    "Convergence of FCS-RK4 in space",
    EXAMPLE_1,
    {"dt": 1e-6},
    "h",
    (0.1, 0.05, 0.025, 0.0125, 0.00625),
    (
        _errors(
            "Asset, error",
            (1.263, 7.147e-2, 7.470e-3, 5.440e-4, 1.331e-5),
            scheme="RK4",
            reads="u change",
        ),
        _rates("Asset, rate", (4.142, 3.258, 3.780, 5.353, 4.133)),
        _errors(
            "Delta, error",
            (1.822, 3.756e-1, 2.127e-2, 1.099e-3, 2.238e-5),
            scheme="RK4",
            reads="w change",
        ),
        _rates("Delta, rate", (2.279, 4.143, 4.274, 5.618, 4.078)),
        _errors(
            "Asset by Kim et al., error",
            (6.033e-1, 7.147e-1, 1.693e-1, 4.100e-2, 1.013e-2),
            scheme="RK4 Kim",
            reads="u change",
        ),
        _rates("Asset by Kim et al., rate", (-0.236, 2.070, 2.047, 2.015, 1.474)),
    ),
    ("error in the price, h = 0.05", 0, 1),
    (
        "An error is the largest change at a node from the grid of spacing 2h. The paper's delta "
        "is w, the derivative in ln S. Its last row says h = 0.000625 for 0.00625.",
        "Holding u still leaves the paper a time error of about 2e-5 even at k = 1e-6, which lifts "
        "its last rates above 5. Done that way, all ten errors come out as printed.",
        "Kim et al.: not met. Their formula (8) converges at third order here, as its truncation "
        "says it should. A slip in its second-order term would give the printed order.",
    ),
)

TABLES = (TABLE_1, TABLE_2, TABLE_3, TABLE_4, TABLE_5)

# Figure 1 shows Example 1 by the two methods of Table 1, and Figure 2 the steps of Tables 3 and 4.
FIGURE_1 = {
    series.label: FigureSolve(series.scheme, TABLE_1.rows(series)[0])
    for series in TABLE_1.series
    if series.source is Source.SOLVED
}
FIGURE_2 = {"2a": TABLE_3, "2b": TABLE_4}
