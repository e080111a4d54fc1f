"""QuantLib as an independent pricer, for the tests and the benchmarks."""

import math

import QuantLib as ql

_TODAY = ql.Date(1, 1, 2026)
_CLOCK = ql.Actual365Fixed()
_DAYS = 3650  # every option gets this life, with its rates and variance scaled to match


def american(kind, S, K, r, sigma, T, q=0.0, *, engine, dividends=()):
    """A QuantLib option with its engine set. Call `.NPV()`, and `.recalculate()` to price again.

    QuantLib counts whole days. A price depends only on rT, qT and σ²T, so any T fits exactly, and
    ex-dates to 1/3650 of it. `engine` is one of the functions below.
    """
    ql.Settings.instance().evaluationDate = _TODAY
    scale = T / (_DAYS / 365)

    def curve(rate):
        return ql.YieldTermStructureHandle(ql.FlatForward(_TODAY, rate * scale, _CLOCK))

    volatility = ql.BlackConstantVol(_TODAY, ql.NullCalendar(), sigma * scale**0.5, _CLOCK)
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(S)),
        curve(q),
        curve(r),
        ql.BlackVolTermStructureHandle(volatility),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if kind == "call" else ql.Option.Put, K)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(_TODAY, _TODAY + _DAYS))
    dates = [_TODAY + round(_DAYS * years / T) for years, _ in dividends]
    option.setPricingEngine(engine(process, dates, [amount for _, amount in dividends]))
    return option


def european(kind, S, K, r, sigma, T, q=0.0):
    """Black's formula, as a calculator with `.value()`, `.delta(S)` and the other Greeks."""
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if kind == "call" else ql.Option.Put, K)
    forward = S * math.exp((r - q) * T)
    return ql.BlackCalculator(payoff, forward, sigma * math.sqrt(T), math.exp(-r * T))


def qd_fp(scheme):
    """QdFpAmericanEngine with the scheme "fast", "accurate" or "highPrecision"."""
    settings = getattr(ql.QdFpAmericanEngine, f"{scheme}Scheme")()
    return lambda process, dates, amounts: ql.QdFpAmericanEngine(process, settings)


def finite_differences(steps, nodes, model="Spot"):
    """FdBlackScholesVanillaEngine, with the dividend model "Spot" or "Escrowed"."""
    usual = 0, ql.FdmSchemeDesc.Douglas(), False, -ql.nullDouble()
    chosen = getattr(ql.FdBlackScholesVanillaEngine, model)
    return lambda process, dates, amounts: ql.FdBlackScholesVanillaEngine(
        process, ql.DividendVector(dates, amounts), steps, nodes, *usual, chosen
    )
