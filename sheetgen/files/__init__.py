"""The formats of surveys: tables of points and observations, settings, GNU Gama XML and Leica GSI."""
