"""What an input cell may hold.

A rule is a formula, and turns a bad cell red. It is no data validation, which sees only what is
typed, and in Calc refuses a typed formula.
"""

from typing import NamedTuple


class Rule(NamedTuple):
    test: str  # gives 1 for each of the cells {0} that keeps the rule, and 0 for others
    remedy: str
    choices: tuple[str, ...] = ()  # for a drop-down list

    def kept_by(self, cells: str, may_be_blank: bool = False) -> str:
        test = f"({self.test.format(cells)})"
        return f'({cells}="")+{test}' if may_be_blank else test

    def broken_by(self, cell: str, may_be_blank: bool) -> str:
        return f"IFERROR(1*({self.kept_by(cell, may_be_blank)}),0)=0"


def _number(*conditions: str) -> str:
    return "*".join(["ISNUMBER({0})", *(f"({{0}}{condition})" for condition in conditions)])


def between(low: float, high: float, remedy: str) -> Rule:
    return Rule(_number(f">={low:G}", f"<={high:G}"), remedy)


def one_of(*choices: str, also: tuple[str, ...] = ()) -> Rule:
    test = "+".join(f'({{0}}="{word}")' for word in (*choices, *also))
    listed = f"{', '.join(choices[:-1])} or {choices[-1]}" if len(choices) < 5 else "from the list"
    return Rule(test, f"choose {listed}.", choices)


POSITIVE = Rule(_number(">0"), "give a number above 0.")
NOT_NEGATIVE = Rule(_number(">=0"), "give a number, 0 or more.")
NUMBER = Rule(_number(), "give a number.")
KIND = one_of("put", "call", also=("p", "c"))
HOLDING = one_of("put", "call", "shares", also=("p", "c", "stock"))
STYLE = one_of(
    *("american", "european", "future", "european future", "escrowed", "hard to borrow"),
    also=("a", "e", "american future", "european escrowed"),
)
RATE = between(-1, 1, "give a rate from -100% to 100% with its % sign, such as 5%.")
VOLATILITY = between(0, 10, "give a volatility from 0% to 1000% with its % sign, such as 20%.")
DATE = between(20_000, 110_000, "give a calendar date.")  # 1954 to 2201
MOVE = between(0, 3, "give a move with its % sign, such as 6%.")
# The add-in reads the text, and says what is wrong with it.
REPORT = Rule(
    DATE.test + '+(1-ISNUMBER({0}))*(LEFT({0},1)>="0")*(LEFT({0},1)<="9")',
    "give a date, or text such as 2027-01-28 BMO.",
)
# NOW() will do, as its date is dropped.
TIME = Rule(_number(">=0") + "*(({0}<1)+({0}>20000))", "give a time of day, such as 10:30.")
