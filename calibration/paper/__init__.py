"""The paper preset: GLASS as published by Zhao, Huggins and Kang. Importing this loads torch.

Constants are the paper's where they say so. The rest belong to our computation and are no part of the model.
"""

from calibration.paper.inference import fit_paper

__all__ = ["fit_paper"]
