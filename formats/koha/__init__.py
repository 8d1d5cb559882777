"""All that is known of Koha: its codes, its item types, and what its tables can hold."""
