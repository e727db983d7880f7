clinic_sources = models/clinic/clinic.c

bin_PROGRAMS += bin/ramify-clinic
bin_ramify_clinic_SOURCES = models/clinic/main.c $(clinic_sources)
