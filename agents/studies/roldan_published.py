"""The figures that Roldán, Basagoiti and Coelho (2016) report."""

NO_DELIVERIES = {  # Table 2: by customers, (holding, stock-outs)
    5: (298.37, 45588.00),
    10: (487.07, 91020.00),
    15: (842.72, 153808.00),
    25: (1233.55, 275068.00),
    50: (2913.80, 506978.00),
    75: (4025.12, 822502.00),
    100: (5067.09, 1169380.00),
    125: (6870.42, 1349788.00),
    150: (7313.46, 1608706.00),
    200: (9642.02, 2151808.00),
}

POLICY_TABLES = {  # by table, then policy: (holding, routing, stock-outs)
    "Table 3: fixed quantities": {
        "fixed:theta=0.1": (3689.84, 63028.93, 545634.20),
        "fixed:theta=0.2": (4616.62, 63028.93, 275232.80),
        "fixed:theta=0.3": (8268.17, 63028.93, 115060.60),
        "fixed:theta=0.4": (9576.26, 63028.93, 47539.00),
        "fixed:theta=0.5": (10712.07, 63028.93, 1047.80),
        "fixed:theta=0.6": (10925.41, 63028.93, 337.20),
        "fixed:theta=0.7": (10935.15, 63028.93, 182.80),
        "fixed:theta=0.8": (10937.22, 63028.93, 123.00),
        "fixed:theta=0.9": (10938.00, 63028.93, 111.60),
        "fixed:theta=1.0": (10938.34, 63028.93, 109.20),
    },
    "Table 4: reorder points, big orders first": {
        "reorder:alpha=0.25,rationing=bof": (6844.48, 36718.53, 22631.00),
        "reorder:alpha=0.5,rationing=bof": (8391.94, 43360.32, 3313.20),
        "reorder:alpha=0.75,rationing=bof": (10371.04, 58312.87, 136.40),
    },
    "Table 5: reorder points, lowest storage first": {
        "reorder:alpha=0.25,rationing=lsf": (6827.28, 36601.67, 18023.40),
        "reorder:alpha=0.5,rationing=lsf": (8388.97, 43249.28, 2697.60),
        "reorder:alpha=0.75,rationing=lsf": (10371.04, 58312.87, 136.40),
    },
    "Table 6: reorder points, equal quantity discount": {
        "reorder:alpha=0.25,rationing=eqd": (6792.95, 37341.31, 20012.60),
        "reorder:alpha=0.5,rationing=eqd": (8406.25, 43827.92, 2632.20),
        "reorder:alpha=0.75,rationing=eqd": (10371.04, 58312.87, 136.40),
    },
}

ALL_INSTANCES = {  # Table 7: total cost on (small, medium, large) instances
    "reorder:alpha=0.25,rationing=bof": (14005.52, 38963.21, 64830.24),
    "reorder:alpha=0.5,rationing=bof": (15259.22, 36681.73, 56425.41),
    "reorder:alpha=0.75,rationing=bof": (18662.84, 43137.95, 64539.19),
    "reorder:alpha=0.25,rationing=lsf": (14085.09, 38819.17, 63197.06),
    "reorder:alpha=0.5,rationing=lsf": (14997.94, 36338.41, 55038.15),
    "reorder:alpha=0.75,rationing=lsf": (18796.17, 43169.84, 64540.46),
    "reorder:alpha=0.25,rationing=eqd": (15006.36, 40513.46, 66260.57),
    "reorder:alpha=0.5,rationing=eqd": (15370.60, 36573.57, 55457.50),
    "reorder:alpha=0.75,rationing=eqd": (18819.59, 43170.08, 64540.86),
}

COELHO_ON_TEN = 69349.97  # the mean total of Coelho et al. (2014) on the ten instances
