"""The closed-form SINR and spectral efficiency, (3) to (9), in the units of :class:`Channel`."""

from typing import NamedTuple

import numpy as np

from dmimo.model.arrays import Floats, Links
from dmimo.model.channel import Channel
from dmimo.model.estimation import shares_pilot
from dmimo.parameters import Parameters


class SinrTerms(NamedTuple):
    """The five powers in (4), each of shape (T,)."""

    desired: Floats  # DS, (5)
    contamination: Floats  # PC, (6)
    uncertainty: Floats  # BU, (7)
    interference: Floats  # NI, (8)
    noise: Floats  # N, (9)

    @property
    def disturbance(self) -> Floats:
        """The paper's :math:`I_t`, which is the sum of the four powers other than the desired signal."""
        return self.contamination + self.uncertainty + self.interference + self.noise

    @property
    def sinr(self) -> Floats:
        """The SINR of (4). It is zero for a user that no AP serves."""
        return np.divide(self.desired, self.disturbance, out=np.zeros_like(self.desired), where=self.noise > 0)


class Couplings(NamedTuple):
    """How each user's power reaches each user's decoder. Row t is the decoder and column k the sender."""

    coherent: Floats  # (T, T) the signed sums inside (5) and (6); zero across pilots
    incoherent: Floats  # (T, T) the sums in (7), on the diagonal, and in (8)
    noise: Floats  # (T,) equation (9)


def couplings(channel: Channel, association: Links, weights: Floats) -> Couplings:
    r"""The sums over APs in (5) to (9), which do not depend on the powers.

    .. math::
        \text{coherent}_{tk} = \sum_m d_{mt} a_{mt} \sqrt{(A - \delta_{mt} L_{S_m}) \gamma_{mk}}, \qquad
        \text{incoherent}_{tk} = \sum_m d_{mt} a_{mt}^2 (\beta_{mk} - \delta_{mt} \delta_{mk} \gamma_{mk})

    The paper prints (5) and (6) without :math:`\delta_{mt}`; its own (13) has it.

    Args:
        association: (M, T) :math:`d_{mt}`, binary or relaxed.
        weights: (M, T) LSFD weights :math:`a_{mt}`.
    """
    same_pilot = shares_pilot(channel.pilots)
    squared = association * weights**2
    return Couplings(
        coherent=same_pilot * ((association * weights).T @ channel.amplitude),
        incoherent=squared.T @ channel.snr - (squared * channel.strong).T @ channel.nulled_snr,
        noise=squared.sum(axis=0),
    )


def sinr_terms(channel: Channel, eta: Floats, association: Links, weights: Floats) -> SinrTerms:
    r"""Return the five powers (5) to (9) for the power coefficients ``eta``, (T,) in [0, 1]."""
    coherent, incoherent, noise = couplings(channel, association, weights)
    others = ~np.eye(len(eta), dtype=bool)
    return SinrTerms(
        desired=eta * coherent.diagonal() ** 2,
        contamination=(others * coherent**2) @ eta,
        uncertainty=eta * incoherent.diagonal(),
        interference=(others * incoherent) @ eta,
        noise=noise,
    )


def spectral_efficiency(sinr: Floats, parameters: Parameters) -> Floats:
    r"""Return the spectral efficiency (3), :math:`w \log_2(1 + \Gamma_t)`, in bit/s/Hz."""
    return parameters.prelog * np.log2(1 + sinr)


def se_per_nat(parameters: Parameters) -> float:
    r"""Return the bit/s/Hz that (3) gives for each unit of :math:`\ln(1 + \Gamma_t)`."""
    return float(parameters.prelog / np.log(2))
