# The demo: `noiselens demo FOLDER` generates the survey in FOLDER/survey and runs this there.
output: .
stations: survey/stations.csv
