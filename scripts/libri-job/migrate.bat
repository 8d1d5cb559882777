rem A LIBRI migration in the traditional steps. Run it in a folder that has libri.mst and this folder's files.
isis2marc mx libri proc=@prepare.prc create=step1 -all now
isis2marc mxcp step1 create=step2 "repeat=~,650" log=step2.log
isis2marc convert step2.mst --pft @li2marc.pft -o libri.mrc --force
