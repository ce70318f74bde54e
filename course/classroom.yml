# A network small enough to solve in front of a class, and the setting of all four labs.
# It has about the paper's density of APs and users. Try: dmimo solve --params classroom.yml --plot answer.png
aps: 30
users: 12
side_m: 550
pilot_length: 3
max_users_per_ap: 3
sum_se_target: 24
drops: 3
