"""The corrections. Each is a `scene.Step`, and `chains` names them."""
