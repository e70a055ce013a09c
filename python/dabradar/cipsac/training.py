# SPDX-License-Identifier: GPL-3.0-or-later
"""Learning a near-orthogonal superposition (NOS) codebook: section IV-A. Needs PyTorch.

The paper's encoders are networks fed with one-hot vectors, which is to say tables, so the table
is trained directly. Its decoding networks are thrown away after training. In their place each
section's entries are scored against the equalised packet, which learns in seconds.
"""

from collections.abc import Iterable

import numpy as np
import torch

from .link import Link

ENTRIES = 256
BATCH = 512
CHANNELS = 4096
SNR_DB = 6
LEARNING_RATE = 0.05


def train(
    sensing_weight: float, steps: Iterable[float], seed: int, sections: int, carriers: int
) -> np.ndarray:
    """Return [section, entry, carrier]. `steps` gives the share of the work done at each step."""
    torch.set_num_threads(1)  # More gain little, and would change the result.
    torch.manual_seed(seed)
    link = Link(carriers, guard=carriers // 4, pilots=1, packets=0, moving=False)
    rng = np.random.default_rng(seed)
    drawn = [link.channel(link.draw_targets(rng))[0, 0] for _ in range(CHANNELS)]
    fades = torch.tensor(np.abs(drawn), dtype=torch.float32)
    noise_variance = 10 ** (-SNR_DB / 10)

    table = torch.randn(sections, ENTRIES, carriers, 2, requires_grad=True)  # I and Q
    log_sharpness = torch.zeros((), requires_grad=True)
    optimiser = torch.optim.Adam([table, log_sharpness])

    def codebook() -> torch.Tensor:
        """Every entry has the same energy, and a codeword unit mean power."""
        return table / (sections * table.square().sum(3, True).mean(2, True)).sqrt()

    for done in steps:
        optimiser.param_groups[0]["lr"] = LEARNING_RATE * (1 + np.cos(np.pi * done)) / 2
        entries = codebook().flatten(0, 1)
        chosen = torch.randint(ENTRIES, (BATCH, sections))
        rows = (chosen + ENTRIES * torch.arange(sections)).flatten()
        sent = entries.index_select(0, rows).unflatten(0, chosen.shape).sum(1)

        # The equaliser of (27) undoes the channel's phase, so only its magnitude is drawn.
        fade = fades[torch.randint(CHANNELS, (BATCH,))].unsqueeze(2)
        received = fade * sent + torch.randn_like(sent) * (noise_variance / 2) ** 0.5
        equaliser = fade / (fade**2 + noise_variance)
        seen = torch.cat([2 * equaliser * received, -equaliser * fade], 2).flatten(1)
        known = torch.cat([entries, entries.square().sum(2, True)], 2).flatten(1)
        scores = ((log_sharpness.exp() * seen) @ known.T).view(-1, ENTRIES)

        decoding = sections * torch.nn.functional.cross_entropy(scores, chosen.flatten())  # (28)
        sensing = ((sent.square().sum(2) + 1e-12).sqrt() - 1).square().mean()  # (29)
        optimiser.zero_grad()
        (decoding + sensing_weight * sensing).backward()  # (30)
        optimiser.step()
    return torch.view_as_complex(codebook().detach()).numpy()
