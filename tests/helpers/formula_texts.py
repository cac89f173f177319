"""Formulas made at random, each with the Python text that means the same."""

from hypothesis import strategies as st

from mainlobe.dsp.formula import FUNCTIONS

NUMBERS = st.sampled_from(["0", "1", "2", "0.5", ".08", "3.", "9", "1e-9", "1e300", "pi", "e"])


def formulas(*variables, leaves=12):
    """Formulas that the language allows, however senseless."""

    def grown(inner):
        return st.one_of(
            st.builds("({} {} {})".format, inner, st.sampled_from([*"+-*/^", "**"]), inner),
            st.builds("{}({})".format, st.sampled_from(list(FUNCTIONS)), inner),
            st.builds("-{}".format, inner),
        )

    return st.recursive(NUMBERS | st.sampled_from(variables), grown, max_leaves=leaves)
