"""Three FIRs in a row on the equator, each an hour wide, for tests of what centres send."""

import yaml

ROUTES = "route,fix,latitude,longitude\n" + "".join(
    f"L1,{fix},0,{longitude}\n"
    for fix, longitude in (("ALPHA", 60), ("BRAVO", 68), ("CHARL", 76), ("DELTA", 84))
)
WAYS = {"WEST": ("ALPHA", "BRAVO"), "MID": ("BRAVO", "CHARL"), "EAST": ("CHARL", "DELTA")}
HEADER = "Date,Call sign,Type,Entry fix,Entry time,Entry level,Route,Exit fix,Exit time,Note\n"
LOG = "Date,FIR,Category,Deviation (ft),Duration (s)\n"


def sample(fir, days=range(1, 29), level=350, month="2025-02"):
    """One flight a day, which goes through all three."""
    (entry, leaving), hour = WAYS[fir], 10 + list(WAYS).index(fir)
    return HEADER + "".join(
        f"{month}-{day:02},XAA{day},B772,{entry},{hour}:00,{level},L1,{leaving},{hour + 1}:00,\n"
        for day in days
    )


def edition(folder, files, inputs, **keys):
    for name, text in {"routes.csv": ROUTES, **files}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    whole = {"region": "Sea", "period": "2025-02", "inputs": {"routes": "routes.csv", **inputs}}
    (folder / "edition.yml").write_text(yaml.safe_dump(whole | keys), encoding="utf-8")
    return folder / "edition.yml"
