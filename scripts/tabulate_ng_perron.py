"""Rewrite the large-sample quantiles of the Ng-Perron tests that ship with the package."""

from beam_utils.diagnostics.ng_perron import TABLE, simulate_quantiles

DRAWS, STEPS, SEED = 100_000, 2000, 0

if __name__ == "__main__":
    simulate_quantiles(DRAWS, STEPS, SEED).to_csv(TABLE, float_format="%.4f", lineterminator="\n")
