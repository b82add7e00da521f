"""Other people's results, which the report prints beside ours."""

# -ln(BER over all n bits) at Eb/N0 4, 5 and 6 dB, 5 flooding iterations: table 1 of Nachmani and
# Wolf, "Hyper-Graph-Network Decoders for Block Codes" (2019). First plain BP, then theirs.
_TABLE_1 = {
    "bch-31-16": (4.63, 5.88, 7.60, 5.05, 6.64, 8.80),
    "bch-63-36": (3.72, 4.65, 5.66, 3.96, 5.35, 7.20),
    "bch-63-45": (4.08, 4.96, 6.07, 4.48, 6.07, 8.45),
    "bch-63-51": (4.34, 5.29, 6.35, 4.64, 6.08, 8.16),
    "polar-64-32": (3.52, 4.04, 4.48, 4.25, 5.49, 7.02),
    "polar-64-48": (4.15, 4.68, 5.31, 4.91, 6.48, 8.41),
    "polar-128-64": (3.38, 3.80, 4.15, 3.89, 5.18, 6.94),
    "polar-128-86": (3.80, 4.19, 4.62, 4.57, 6.18, 8.27),
    "polar-128-96": (3.99, 4.41, 4.78, 4.73, 6.39, 8.57),
    "array-49-24": (5.30, 7.28, 9.88, 5.76, 7.90, 11.17),
    "array-121-60": (4.82, 7.21, 10.87, 5.22, 8.29, 13.00),
    "array-121-70": (5.88, 8.76, 13.04, 6.39, 9.81, 14.04),
    "array-121-80": (6.66, 9.82, 13.98, 6.95, 10.68, 15.80),
    "ccsds-128-64": (6.55, 9.65, 13.78, 6.99, 10.57, 15.27),
    "mackay-96-48": (6.84, 9.40, 12.57, 7.19, 10.02, 13.16),
}
PLAIN_BP = {code: row[:3] for code, row in _TABLE_1.items()}
HYPER_BP = {code: row[3:] for code, row in _TABLE_1.items()}

# The same measure at 4 and 5 dB for SB-ECC (2026), quoted second-hand from a reproduction.
SB_ECC = {
    "bch-63-45": (6.58, 9.48),
    "bch-63-51": (6.19, 8.82),
    "polar-64-48": (6.63, 8.64),
    "polar-128-96": (7.64, 10.32),
    "array-121-80": (8.84, 14.02),
    "ccsds-128-64": (8.60, 13.43),
    "mackay-96-48": (8.97, 12.82),
}

# Maximum-likelihood frame error rates at Eb/N0 4 and 5 dB: the Kaiserslautern database.
ML_FER = {
    "bch-31-16": (2.27e-3, 2.3e-4),
    "bch-63-45": (2.13e-3, 5.3e-5),
    "bch-63-51": (1.43e-2, 6.9e-4),
}

# BER at SNR -1, 0, 1 and 2 dB, k=100, from the result files of Jiang, Kim and their co-authors.
TURBO_SNRS_DB = (-1, 0, 1, 2)
TURBO = {
    "turbo-757": (2.59e-2, 2.79e-3, 2.2e-4, 2.83e-5),
    "neuralbcjr-757": (3.10e-2, 3.27e-3, 2.08e-4, 2.8e-5),
    "deepturbo-757": (3.41e-2, 3.93e-3, 1.99e-4, 1.21e-5),
    "turbo-lte": (2.80e-2, 2.19e-3, 9.9e-5, 1.4e-5),
    "deepturbo-lte": (4.22e-2, 4.57e-3, 1.54e-4, 4.90e-6),
    "turboae-continuous": (4.65e-2, 4.07e-3, 1.99e-4, 1.94e-5),
    "turboae-binary": (3.96e-2, 3.60e-3, 2.51e-4, 3.00e-5),
}

# BER at 0 and 1 dB, k=40, 3 iterations, read from the plot of Hebbar et al.
TINY_TURBO = (7.8e-3, 7.1e-4)

# BER of Kim et al.; those with noisy feedback are read from a later study's plot.
DEEPCODE = {
    "deepcode-m1db": 1.30e-4,
    "deepcode-0db": 2.0e-6,
    "deepcode-1db": 1.0e-7,
    "deepcode-0db-fb20db": 7.6e-5,
    "deepcode-0db-fb10db": 3.1e-3,
}
