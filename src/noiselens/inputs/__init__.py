"""The user's files under the config's settings, as planning, `check` and the steps all see them."""
