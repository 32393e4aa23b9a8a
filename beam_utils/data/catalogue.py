"""The official series: what each is, and where it is published."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    """`sources` are "service:identifier", best first. `without` is set if the book can do without."""

    frequency: str
    sources: tuple[str, ...]
    description: str
    without: str = ""


def _monthly(sources: str, description: str, without: str = "") -> Entry:
    return Entry("M", tuple(sources.split()), description, without)


def _quarterly(sources: str, description: str) -> Entry:
    return Entry("Q", tuple(sources.split()), description)


CATALOGUE = {
    "ca_cpi": _monthly("statcan:v41690973", "Canada's all-items CPI, not seasonally adjusted"),
    "ca_gdp_1961": _monthly(
        "statcan-table:36100378",
        "Canada's real GDP from 1961, in 1986 prices (archived)",
        "BEAM runs from 1981 and says that this is not the paper's sample.",
    ),
    "ca_gdp_1981": _monthly("statcan:v41881478", "Canada's real GDP from 1981 (archived)"),
    "ca_gdp_1997": _monthly("statcan:v65201210", "Canada's real GDP from 1997, in chained dollars"),
    "ca_overnight_rate": _monthly(
        "statcan:v122514 fred:IRSTCI01CAM156N", "Canada's overnight rate, in per cent"
    ),
    "ca_m2pp": _monthly("statcan:v41552801", "Gross M2++, seasonally adjusted"),
    "ca_m1": _monthly(
        "statcan:v37200",
        "Net M1 (discontinued)",
        "Chapters that would use it take a stand-in and say so.",
    ),
    "ca_tsx": _monthly("statcan:v122620", "The S&P/TSX composite at the close of each month"),
    "ca_share_prices": _monthly(
        "fred:SPASTT01CAM661N", "The OECD's index of Canadian share prices"
    ),
    "ca_long_rate": _monthly(
        "statcan:v122487", "The yield on federal bonds of over ten years, in per cent"
    ),
    "ca_population": _quarterly("statcan:v1", "Canada's population"),
    "ca_bcpi": _monthly("valet:M.BCPI", "The Bank of Canada's index of commodity prices"),
    "ca_bcpi_ex_energy": _monthly("valet:M.BCNE", "That index without energy"),
    "cad_per_usd": _monthly("fred:CCUSMA02CAM618N", "The price of a US dollar in Canadian dollars"),
    "us_industrial_production": _monthly("fred:INDPRO", "The index of US industrial production"),
    "us_cpi": _monthly("fred:CPIAUCSL", "The US CPI, seasonally adjusted"),
    "us_ppi": _monthly("fred:PPIACO", "US producer prices of all commodities"),
    "us_fed_funds": _monthly("fred:FEDFUNDS", "The federal funds rate, in per cent"),
    "us_wti": _monthly("fred:WTISPLC", "The price of West Texas Intermediate oil"),
    "us_gdp_real": _quarterly("fred:GDPC1", "US GDP in real terms"),
    "us_gdp_nominal": _quarterly("fred:GDP", "US GDP in current dollars"),
}
