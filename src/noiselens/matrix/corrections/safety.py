def objection(halves, laws, gain_db):
    return ""
