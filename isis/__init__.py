"""The CDS/ISIS engine. It knows nothing of MARC. Its public names are those that `isis2marc` exports."""
