def goals(history):
    return {"Alder": 0.5 * history.forecast["Alder"] + 0.1 * history.escapement["Alder"][:, -1]}
