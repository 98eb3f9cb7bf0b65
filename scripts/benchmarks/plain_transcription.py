"""The baseline for the paper preset's speed: the paper written down in torch, with its settings and no tuning.

It is not slowed on purpose. It uses float32 and one matrix product for all ten draws, and follows the authors' code
in writing the effect as sigma times a standard walk. On a weak or scarce signal sigma can still shrink to nothing.
"""

import itertools
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor
from torch.distributions import Bernoulli, HalfCauchy, LogNormal, Normal, RelaxedBernoulli
from torch.nn.functional import softplus, softshrink

from calibration.draws import Draws, importance_weights
from decoder.arrays import Bools, Floats, Ints


def fit_plain(
    epochs: Floats,
    targets: Ints,
    present: Bools,
    sfreq: float,
    *,
    seed: int,
    progress: Callable[[float], None] | None = None,
    steps: int = 2000,
) -> Draws:
    """Take and return what `calibration.paper.fit_paper` does. Each of the two fits takes `steps` steps."""
    n_halves, n_flashes, n_channels, n_samples = epochs.shape
    amplitude = float(np.median(epochs[present].std((1, 2))))
    features = torch.tensor(epochs / amplitude, dtype=torch.float32).reshape(n_halves * n_flashes, -1)
    absent = torch.tensor(np.where(present, 0, -np.inf), dtype=torch.float32)
    chosen = (slice(None), torch.arange(n_halves), torch.tensor(targets, dtype=torch.long))
    done = itertools.count(1)
    # From a symmetric start the fit often settles on no effect at all.
    evoked = epochs[np.arange(n_halves), targets].mean(0) - epochs[present].mean(0)
    pattern, _, course = (torch.tensor(part, dtype=torch.float32) for part in np.linalg.svd(evoked))

    def draw(q: dict[str, Tensor], threshold: float, count: int, relaxed: bool) -> tuple[Tensor, Tensor, Tensor]:
        q_walk = Normal(q["walk"], softplus(q["walk_sd"]))
        q_raw = Normal(q["raw"], softplus(q["raw_sd"]))
        q_sigma = LogNormal(q["sigma"], softplus(q["sigma_sd"]))
        q_delta = Bernoulli(logits=q["delta"])
        walk, raw, sigma = q_walk.rsample((count,)), q_raw.rsample((count,)), q_sigma.rsample((count,))
        if relaxed:
            delta = RelaxedBernoulli(torch.tensor(0.5), logits=q["delta"]).rsample((count,))
            surprise = q_delta.entropy().sum()
        else:
            delta = q_delta.sample((count,))
            surprise = -q_delta.log_prob(delta).sum(1)
        spatial = delta * raw / raw.norm(dim=1, keepdim=True)
        temporal = softshrink(sigma[:, None] * walk, threshold)
        coefficients = (spatial[:, :, None] * temporal[:, None, :]).flatten(1)
        log_odds = (coefficients @ features.T).reshape(count, n_halves, n_flashes) + absent
        increments = walk.diff(dim=1, prepend=torch.zeros(count, 1))
        log_ratio = (
            log_odds.log_softmax(2)[chosen].sum(1)
            + (Normal(0.0, 1.0).log_prob(increments) - q_walk.log_prob(walk)).sum(1)
            + (Normal(0.0, 1.0).log_prob(raw) - q_raw.log_prob(raw)).sum(1)
            + (HalfCauchy(1.0).log_prob(sigma) - q_sigma.log_prob(sigma))
            + surprise
        )
        return spatial, temporal, log_ratio

    def fit(threshold: float) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        q = {
            "walk": course[0] * n_samples**0.5,
            "walk_sd": torch.full((n_samples,), -2.0),
            "raw": pattern[:, 0] * n_channels**0.5,
            "raw_sd": torch.full((n_channels,), -2.0),
            "sigma": torch.tensor(-3.0),
            "sigma_sd": torch.tensor(-2.0),
            "delta": torch.full((n_channels,), 3.0),
        }
        optimiser = torch.optim.Adam([value.requires_grad_() for value in q.values()], lr=0.05)
        for _ in range(steps):
            optimiser.zero_grad()
            (-draw(q, threshold, 10, relaxed=True)[2].mean()).backward()
            optimiser.step()
            if progress:
                progress(next(done) / (2 * steps))
        with torch.no_grad():
            return (*draw(q, threshold, 2000, relaxed=False), q["delta"].sigmoid())

    with torch.random.fork_rng():
        torch.manual_seed(seed)
        threshold = 0.5 * fit(0.0)[1].median(0).values.abs().median().item()
        spatial, temporal, log_ratios, selection = (value.double().numpy() for value in fit(threshold))
    log_weights, effective = importance_weights(log_ratios)
    return Draws(spatial, temporal / amplitude, log_weights, selection, effective, threshold / amplitude)
