"""A graph's shares are its edges, each once. test_generate.py checks the graphs themselves."""

from inspect import signature

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import generate
from engine.graph import generated_edges
from engine.graph.generated_edges import Share

sizes, seeds = st.integers(1, 30), st.integers(0, 2**64 - 1)
models = st.one_of(
    st.builds(generated_edges.kronecker, st.integers(0, 6), st.integers(0, 5), seed=seeds),
    st.builds(generated_edges.uniform, st.integers(0, 6), st.integers(0, 5), seed=seeds),
    st.builds(
        generated_edges.erdos_renyi, sizes, st.floats(0, 1), seed=seeds, directed=st.booleans()
    ),
    st.builds(generated_edges.grid, sizes, sizes),
    st.builds(generated_edges.chain, sizes),
    st.builds(generated_edges.star, sizes),
)


def edges_of(model, share):
    return list(zip(*(ends.tolist() for ends in model.make_edges(share, 1)), strict=True))


@given(models, st.integers(2, 9))
def test_the_shares_add_up_to_the_whole(model, total):
    shares = [edges_of(model, Share(number, total)) for number in range(total)]
    assert sorted(edge for share in shares for edge in share) == sorted(edges_of(model, Share()))


@pytest.mark.parametrize("kind", generate.__all__)
def test_every_generator_has_a_model_with_its_arguments(kind):
    model, generator = (signature(getattr(each, kind)) for each in (generated_edges, generate))
    assert model.parameters.items() <= generator.parameters.items()
