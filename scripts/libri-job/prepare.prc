/* Step 1. Put the title in one field, and the descriptors in field 650 with ~ between them. */
'd24 d86 d650',
'<24 0>', if p(v24) then v24[1] else v86[1] fi, '</24>',
if p(v24) and p(v86) then '<26 0>', v86^t[1], '</26>' fi,
if p(v65^d) then '<650 0>', replace(replace(replace(v65^d, '><', '~'), '<', ''), '>', ''), '</650>' fi
