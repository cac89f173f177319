project = "Spectra"
extensions = ["myst_parser", "mainlobe.sphinx"]
mainlobe_lessons = "homework.toml"
