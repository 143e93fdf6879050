# How each shipped model is trained, and what its card says. `make model-wrist` rebuilds one.
MODELS := activity breathing breathing-activity cardiorespiratory heart microbit oximetry tiny wrist

study = "$(SLEEPWARP_SHARED)/data/$(1)/study.csv"

SLPDB := MIT-BIH Polysomnographic Database (Ichimaru and Moody, 1999)
EXCERPTS := $(SLPDB), as excerpted for the Computing in Cardiology Challenge 2014 (Silva et al., 2015)
WATCHES := Walch et al., Sleep 42:zsz180, 2019
UCDDB := St. Vincent's University Hospital / University College Dublin Sleep Apnea Database
LICENCE := From PhysioNet (Goldberger et al., 2000) under ODC-By 1.0; staged by those studies' technicians.

PATIENTS := Men examined for sleep apnoea, in a laboratory.
WEARERS := Adults who wore a watch in a sleep laboratory.
COUNTS := Counts must be on ActiGraph's scale; those it learnt from were reconstructed, not measured by one.
SHORT := Its breathing comes from 10-minute excerpts, so whole nights and healthy sleepers are untested.

model-activity: DATA = $(call study,wrist) --validate
model-activity: CREDIT = $(WATCHES).
model-activity: POPULATION = $(WEARERS)
model-activity: LIMITS = Lying still while awake looks like sleep. $(COUNTS)

model-breathing model-microbit: DATA = $(call study,slpdb-breathing) --validate
model-breathing model-microbit: CREDIT = $(EXCERPTS).
model-breathing model-microbit: POPULATION = $(PATIENTS)
model-breathing model-microbit: LIMITS = $(SHORT)

model-breathing-activity model-tiny: DATA = $(call study,slpdb-breathing) --also $(call study,wrist)
model-breathing-activity model-tiny: CREDIT = $(EXCERPTS); $(WATCHES).
model-breathing-activity model-tiny: POPULATION = Breathing: $(PATIENTS) Activity: $(WEARERS)
model-breathing-activity model-tiny: LIMITS = No recording had both signals, so each was learnt from its own study. $(SHORT) $(COUNTS)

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

$(MODELS:%=model-%): model-%: .venv/.base
	$(BIN)/sleepwarp train $(DATA) --recipe $* --out host/sleepwarp/model/shipped/$*.json \
		--credit "$(CREDIT) $(LICENCE)" --population "$(POPULATION)" --limits "$(LIMITS)"
