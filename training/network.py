"""A three-level U-Net. src/restore/detect/network/layers.rs runs the same layers in the same order."""

import torch
from torch import Tensor, nn
from torch.nn.functional import interpolate, relu_

import examples
import inputs

FINE, MIDDLE, COARSE = 16, 32, 48


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.fine_in = nn.Conv2d(inputs.COUNT, FINE, 3, padding=1)
        self.to_middle = nn.Conv2d(FINE, MIDDLE, 2, stride=2)
        self.middle_in = nn.Conv2d(MIDDLE, MIDDLE, 3, padding=1)
        self.to_coarse = nn.Conv2d(MIDDLE, COARSE, 2, stride=2)
        self.coarse_in = nn.Conv2d(COARSE, COARSE, 3, padding=1)
        self.whole_tile = nn.Conv2d(COARSE, COARSE, 1)
        self.coarse_out = nn.Conv2d(COARSE, COARSE, 3, padding=1)
        self.from_coarse = nn.Conv2d(COARSE, MIDDLE, 1)
        self.middle_out = nn.Conv2d(MIDDLE, MIDDLE, 3, padding=1)
        self.from_middle = nn.Conv2d(MIDDLE, FINE, 1)
        self.fine_out = nn.Conv2d(FINE, FINE, 3, padding=1)
        self.mix = nn.Conv2d(FINE, FINE, 1)
        self.head = nn.Conv2d(FINE, examples.OUTPUTS, 1)
        for name, parameter in self.named_parameters():
            if name == "head.bias":
                nn.init.constant_(parameter, -4)
            elif name.endswith("weight"):
                nn.init.kaiming_normal_(parameter, a=0.7)

    def forward(self, planes: Tensor) -> Tensor:
        fine = relu_(self.fine_in(planes))
        middle = relu_(self.middle_in(relu_(self.to_middle(fine))))
        coarse = relu_(self.coarse_in(relu_(self.to_coarse(middle))))
        coarse = relu_(self.coarse_out(coarse) + self.whole_tile(coarse.mean((2, 3), keepdim=True)))
        middle = relu_(self.middle_out(middle + interpolate(self.from_coarse(coarse), scale_factor=2)))
        fine = relu_(self.fine_out(fine + interpolate(self.from_middle(middle), scale_factor=2)))
        logits: Tensor = self.head(fine + relu_(self.mix(fine)))
        return logits

    def load(self, weights: bytes) -> None:
        """Reads what `export` gave."""
        numbers = torch.frombuffer(bytearray(weights), dtype=torch.float16)
        parts = self.as_stored()
        for part, stored in zip(parts, numbers.split([part.numel() for part in parts]), strict=True):
            part.copy_(stored.reshape(part.shape))

    def as_stored(self) -> list[Tensor]:
        return [(part.permute(2, 3, 1, 0) if part.dim() == 4 else part).detach() for part in self.parameters()]

    def export(self) -> bytes:
        """Little-endian halves: for each layer its weights by row, column, input and output, then its biases."""
        return bytes(torch.cat([part.flatten() for part in self.as_stored()]).numpy().astype("<f2").tobytes())

    def recorded_outputs(self) -> bytes:
        """The logits for a fixed input less its margin, by row, column and output. A test in layers.rs must agree."""
        height, width, margin = 28, 36, 7
        planes = (torch.arange(height * width * inputs.COUNT) ** 2 % 101 - 50) / 25
        with torch.no_grad():
            logits = self(planes.reshape(1, height, width, inputs.COUNT).permute(0, 3, 1, 2))
        return bytes(logits[..., margin:-margin, margin:-margin].permute(0, 2, 3, 1).numpy().astype("<f4").tobytes())
