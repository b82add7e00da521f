title: gr-neuraldec
version: 0.1.0
brief: Neural channel decoders and codes as real-time GNU Radio blocks
tags:
  - sdr
  - fec
  - ldpc
  - turbo
  - machine-learning
author:
  - The gr-neuraldec developers
copyright_owner:
  - The gr-neuraldec developers
license: GPL-3.0-or-later
gr_supported_version:
  - "3.10"
description: |-
  Neural min-sum for the LDPC codes of 5G NR, DVB-S2, Wi-Fi and CCSDS, hyper-BP, N-RSC, DeepTurbo,
  TurboAE, Deepcode, Bayescode and MIND, with trained weights.
  It also has an adaptive equaliser for any of
  them, and a packet link that sends files between two radios.
file_format: 1
