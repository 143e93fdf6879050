sleepwarp export breathing --format c --out model.h
SOURCES=$(python -c 'from sleepwarp_hil.sources import ROOT; print(ROOT)')
