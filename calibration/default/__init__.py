"""The default preset: GLASS with several latent channels on whitened epochs. Its modules load torch.

"Chosen with the preset", beside a constant, is explained in `decoder.estimation`.
"""
