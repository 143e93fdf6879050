# How each shipped model is trained, and what its card says. `make model-wrist` trains one.
MODELS := activity breathing breathing-activity cardiac cardiorespiratory heart microbit oximetry \
	respiratory tiny wrist

study = "$(SLEEPWARP_SHARED)/data/$(1)/study.csv"

SLPDB := MIT-BIH Polysomnographic Database (Ichimaru and Moody, 1999)
EXCERPTS := $(SLPDB), as excerpted for the Computing in Cardiology Challenge 2014 (Silva et al., 2015)
WATCHES := Walch et al., Sleep 42:zsz180, 2019
UCDDB := St. Vincent's University Hospital / University College Dublin Sleep Apnea Database
APNEA := Apnea-ECG Database (Penzel et al., 2000)
HMC := Haaglanden Medisch Centrum sleep staging database (Alvarez-Estevez and Rijsman, 2021; CC BY 4.0)
LICENCE := From PhysioNet (Goldberger et al., 2000) under ODC-By 1.0; staged by those studies' technicians.

PATIENTS := Men examined for sleep apnoea, in a laboratory.
WEARERS := Adults who wore a watch in a sleep laboratory.
COUNTS := Counts must be on ActiGraph's scale; those it learnt from were reconstructed, not measured by one.
SHORT := Its breathing comes from 10-minute excerpts, so whole nights and healthy sleepers are untested.

model-activity: DATA = $(call study,wrist) --validate
model-activity: CREDIT = $(WATCHES).
model-activity: POPULATION = $(WEARERS)
model-activity: LIMITS = Lying still while awake looks like sleep. $(COUNTS)

model-breathing model-microbit model-respiratory: DATA = $(call study,slpdb-breathing) --validate
model-breathing model-microbit model-respiratory: CREDIT = $(EXCERPTS).
model-breathing model-microbit model-respiratory: POPULATION = $(PATIENTS)
model-breathing model-microbit: LIMITS = $(SHORT)
model-respiratory: LIMITS = Its breathing comes from 10-minute excerpts, so healthy sleepers are untested. On one unbroken night it missed most of the wake.

model-breathing-activity model-tiny: DATA = $(call study,slpdb-breathing) --also $(call study,wrist)
model-breathing-activity model-tiny: CREDIT = $(EXCERPTS); $(WATCHES).
model-breathing-activity model-tiny: POPULATION = Breathing: $(PATIENTS) Activity: $(WEARERS)
model-breathing-activity model-tiny: LIMITS = No recording had both signals, so each was learnt from its own study. $(SHORT) $(COUNTS)

model-cardiac: build/apnea-ecg-healthy.csv .venv/.test
model-cardiac: DATA = $(call study,wrist) --also $(call study,slpdb-beats) --validate \
	--unstaged build/apnea-ecg-healthy.csv --hypnograms "$(SLEEPWARP_SHARED)/data/hmc-hypnograms"
model-cardiac: CREDIT = Transitions: $(HMC). Model-labelled beats: $(APNEA). Stages: $(WATCHES); $(SLPDB).
model-cardiac: POPULATION = Heart rate and activity: $(WEARERS) Beats: $(PATIENTS) Also healthy adults' beats, with model-labelled stages.
model-cardiac: LIMITS = It expects one night that starts at bedtime. No pulse wave, and no healthy sleeper's beats, came with reference stages. It misses most brief awakenings. Untested with arrhythmia or a pacemaker. $(COUNTS)

# The nights with fewer than five apnoeas and hypopnoeas an hour.
build/apnea-ecg-healthy.csv:
	mkdir -p build
	folder=$$(cd "$(SLEEPWARP_SHARED)/data/apnea-ecg-beats" && pwd) && awk -F, -v folder="$$folder" \
		'NR == 1 { print "subject,night,file" } NR > 1 && $$5 + 0 < 5 { print $$2 "," $$1 ",\"" folder "/" $$1 ".beats.csv\"" }' \
		"$$folder/nights.csv" >$@

model-cardiorespiratory: DATA = $(call study,slpdb-breathing) --also $(call study,slpdb-beats) --validate
model-cardiorespiratory: CREDIT = $(EXCERPTS), and the full records' beats.
model-cardiorespiratory: POPULATION = $(PATIENTS)
model-cardiorespiratory: LIMITS = $(SHORT) Untested with arrhythmia or a pacemaker.

model-heart: DATA = $(call study,slpdb-beats) --validate
model-heart: CREDIT = $(SLPDB).
model-heart: POPULATION = $(PATIENTS)
model-heart: LIMITS = It finds REM no better than chance; these men had little of it. Untested with arrhythmia or a pacemaker.

model-oximetry: DATA = $(call study,ucddb-oximetry) --also $(call study,wrist) --also $(call study,slpdb-beats) --validate
model-oximetry: CREDIT = $(UCDDB); heart rate also from $(WATCHES) and the $(SLPDB).
model-oximetry: POPULATION = SpO2: three people examined for sleep apnoea. Heart rate: also watch wearers and other patients.
model-oximetry: LIMITS = Three people are too few to validate a model; take its kappa as a rough guide.

model-wrist: DATA = $(call study,wrist) --validate
model-wrist: CREDIT = $(WATCHES).
model-wrist: POPULATION = $(WEARERS)
model-wrist: LIMITS = It expects one night that starts at bedtime. $(COUNTS)

.PHONY: models $(MODELS:%=model-%)

models: $(MODELS:%=model-%)

# A released name keeps its blob, so nothing here replaces a shipped file. To ship a model, copy
# it to host/sleepwarp/model/shipped under a new name.
$(MODELS:%=model-%): model-%: .venv/.base
	mkdir -p build
	$(BIN)/sleepwarp train $(DATA) --recipe $* --out build/$*.json \
		--credit "$(CREDIT) $(LICENCE)" --population "$(POPULATION)" --limits "$(LIMITS)"
