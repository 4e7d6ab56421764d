"""Trains the network that marks spots, smeared impulses and dust, and writes the weights that are built in."""

import argparse
import time
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

import faults
import pictures
from darkroom import Dice
from examples import Example, example
from network import Network

ROOT = Path(__file__).resolve().parent.parent
# Each batch has fresh scenes, and scenes from the recent pool on which the network made confident mistakes.
FRESH, REPLAYED, POOL = 6, 6, 900
# Below this cross-entropy a scene counts as learnt.
LEARNT = 30
WARM_UP = 100
# The scenes, the steps and the top learning rate of each stage. Faults with soft edges take the longest to learn.
PRETRAINING = ((faults.EVERYTHING, 22000, 1.0), (faults.SOFT_FAULTS, 22000, 0.6), (faults.SOFT_FAULTS, 15000, 0.3))
LAST_STAGE = (faults.LOOKALIKES, 12000, 0.3)


class Muon:
    """Momentum whose step is made orthogonal, which suits small convolutions far better than Adam does."""

    def __init__(self, weights: list[Tensor]) -> None:
        self.weights = weights
        self.momenta = [torch.zeros_like(weight) for weight in weights]

    def step(self, rate: float) -> None:
        with torch.no_grad():
            for weight, momentum in zip(self.weights, self.momenta, strict=True):
                assert weight.grad is not None
                momentum.lerp_(weight.grad, 0.07)
                direction = weight.grad.lerp(momentum, 0.93).flatten(1)
                direction = direction / (direction.norm() + 1e-12)
                # Newton and Schulz's iteration, with Jordan's coefficients.
                for _ in range(5):
                    gram = direction @ direction.T
                    direction = 3.4445 * direction + (2.0315 * gram @ gram - 4.775 * gram) @ direction
                weight.mul_(1 - 0.02 * rate).sub_(direction.reshape(weight.shape), alpha=rate)


def replayed(dice: Dice, pool: list[Example]) -> list[Example]:
    priorities = np.array([one.priority for one in pool]) + 1e-3
    chosen = dice.rng.choice(len(pool), REPLAYED, replace=False, p=priorities / priorities.sum())
    return [pool[index] for index in chosen]


def stacked(dice: Dice, batch: list[Example]) -> list[Tensor]:
    """Inputs, targets and weights, each example turned at random, with the channels last in memory."""
    poses = [(one, dice.whole(0, 3), dice.chance(0.5)) for one in batch]
    turned = [
        [np.rot90(part[::-1] if mirrored else part, turns) for part in (one.inputs, one.targets, one.weights)]
        for one, turns, mirrored in poses
    ]
    stacks = (np.ascontiguousarray(np.stack(parts)) for parts in zip(*turned, strict=True))
    return [torch.from_numpy(stack).permute(0, 3, 1, 2) for stack in stacks]


def loss(network: Network, dice: Dice, batch: list[Example]) -> Tensor:
    """The logarithm of each scene's cross-entropy, so that dense noise does not drown sparse faults."""
    planes, targets, weights = stacked(dice, batch)
    entropy = binary_cross_entropy_with_logits(network(planes), targets, weights, reduction="none")
    totals = entropy.sum((1, 2, 3))
    for one, total, worst in zip(batch, totals.tolist(), entropy.amax((1, 2, 3)).tolist(), strict=True):
        one.priority = 2 * total / (total + LEARNT) if one.clean else min(1, 0.3 + 3 * worst / (total + LEARNT))
    return (totals + LEARNT).log().mean()


def train(network: Network, library: pictures.Library, seed: int, stage: tuple[faults.Mix, int, float]) -> None:
    (mix, steps, top_pace), dice = stage, Dice(seed)
    hidden = [part for name, part in network.named_parameters() if part.dim() == 4 and name != "head.weight"]
    others = [part for part in network.parameters() if not any(part is weight for weight in hidden)]
    muon, adam = Muon(hidden), torch.optim.Adam(others)
    pool = [example(dice, faults.scene(dice, library, mix)) for _ in range(REPLAYED)]
    losses, start = [], time.monotonic()
    for step in range(steps):
        fresh = [example(dice, faults.scene(dice, library, mix)) for _ in range(FRESH)]
        network.zero_grad()
        value = loss(network, dice, fresh + replayed(dice, pool))
        pool = (pool + fresh)[-POOL:]
        value.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 3)
        pace = top_pace * min((step + 1) / WARM_UP, 1 - step / steps)
        adam.param_groups[0]["lr"] = 4e-3 * pace
        adam.step()
        muon.step(0.01 * pace)
        losses.append(value.item())
        if (step + 1) % 250 == 0 or step + 1 == steps:
            print(f"step {step + 1}: loss {np.mean(losses[-250:]):.3f}, {time.monotonic() - start:.0f} s", flush=True)


def replace(path: Path, contents: bytes) -> None:
    """Writes beside the file and then renames, so that an interrupted run leaves the old file whole."""
    unfinished = path.with_suffix(".unfinished")
    unfinished.write_bytes(contents)
    unfinished.replace(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--from-scratch", action="store_true", help="pretrain anew, which takes hours")
    parser.add_argument("--pictures", type=Path, default=ROOT / "target/pictures", help="where packages are unpacked")
    parser.add_argument("--output", type=Path, default=ROOT / "assets/network.f16")
    arguments = parser.parse_args()
    # One thread keeps the order of sums, and with it the weights, the same from run to run.
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    library = pictures.load(arguments.pictures)
    torch.manual_seed(0)
    network = Network().to(memory_format=torch.channels_last)
    if arguments.from_scratch:
        for seed, stage in enumerate(PRETRAINING):
            train(network, library, seed, stage)
    else:
        network.load((ROOT / "training/pretrained.f16").read_bytes())
    train(network, library, len(PRETRAINING), LAST_STAGE)
    # The outputs are recorded with the weights as they are stored, which have fewer digits.
    weights = network.export()
    network.load(weights)
    outputs = network.recorded_outputs()
    replace(arguments.output, weights)
    replace(arguments.output.with_name("network-outputs.f32"), outputs)


if __name__ == "__main__":
    main()
