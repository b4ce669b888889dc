import os, json
T = json.loads(os.environ.get("TUNE", "{}"))
def tune(name, default):
    return T.get(name, default)
