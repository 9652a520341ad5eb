// A Gaussian or logit model with a random intercept and a correlated random slope.
data {
  int<lower=1> n;
  int<lower=1> p;
  int<lower=2> levels;
  int<lower=0, upper=1> gaussian;
  matrix[n, p] x;  // centred
  vector[n] z;
  int<lower=1, upper=levels> level[n];
  vector[n] y;
  vector[2] intercept;  // its prior mean and sd
  vector[p] slopes;     // their prior sds
  vector[2] sd_mean;
  real unit;
}
parameters {
  real alpha;
  vector[p] gamma;
  vector<lower=0>[2] spread;
  real<lower=-1, upper=1> rho;  // uniform, which is LKJ(1)
  vector[gaussian] log_noise;   // flat
  matrix[levels, 2] u;
}
transformed parameters {
  real middle = intercept[1] + intercept[2] * alpha / 10;
  vector[p] beta = slopes .* gamma / 2.5;
  vector[2] tau = sd_mean .* spread;
}
model {
  vector[levels] first = tau[1] * col(u, 1);
  vector[levels] second = tau[2] * (rho * col(u, 1) + sqrt(1 - square(rho)) * col(u, 2));
  vector[n] eta = middle + x * beta + first[level] + z .* second[level];
  alpha ~ normal(0, 10);
  gamma ~ normal(0, 2.5);
  spread ~ exponential(1);
  to_vector(u) ~ std_normal();
  if (gaussian) {
    y ~ normal(eta, unit * exp(log_noise[1]));
  } else {
    target += dot_product(y, eta) - sum(log1p_exp(eta));
  }
}
