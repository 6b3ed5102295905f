/* The column-reactor plant and the tall column in SUNDIALS CVODES, with hand-written derivatives. integration.py builds and runs it.
 *
 * Usage: cvodes FOLDER PLANT MODE SAMPLES EVERY COLUMNS SETTINGS RTOL...
 *   PLANT     column-reactor or tall-column
 *   MODE      free: restarts only at a jump, and interpolates its outputs. restarted: starts afresh at each output.
 *   COLUMNS   the sensitivities: none, parameters, or all (starting states and parameters, from the identity at each output)
 *   SETTINGS  words among band, staggered, uncontrolled, fused and hinted, joined by +
 * Prints the seconds for each tolerance, and writes the outputs for the k-th to FOLDER/k.bin. */
#include <cvodes/cvodes.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <time.h>

enum { MOST = 200, PARAMETERS = 3, BELOW = 2 };

static int tall, stages, feed_stage, n, columns, banded;
static double per_holdup, feed, piece; /* piece: a time inside the stretch between two jumps */
static const double D = 84, QA = 12, QC = 13, PER_VOLUME = 1.0 / 500;

typedef struct { double alpha, V, xfeed, k1, k2; } Inputs;

static Inputs inputs_at(double t)
{
    if (tall)
        return (Inputs){2, 3.5 * (piece < 30 ? 90 : 99), 0.5 + 0.05 * sin(2 * M_PI * t / 40), 0, 0};
    double k1 = 0.75 + (t >= 200 && t < 500 ? 0.875 * (1 - cos(2 * M_PI * (t - 200) / 300)) : 0);
    return (Inputs){piece >= 100 && piece < 700 ? 3 : 6, 315, 0.5, k1, t < 700 ? 1.5 : t < 1000 ? 1.5 - 0.003 * (t - 700) : 0.6};
}

static double next_jump(double t)
{
    return tall ? (t < 30 ? 30 : INFINITY) : t < 100 ? 100 : t < 700 ? 700 : INFINITY;
}

/* The liquid that comes down to stage i, counted from 0. */
static inline double liquid(int i, double V) { return V - D + (i < feed_stage ? feed : 0); }

static int slopes(double t, N_Vector state, N_Vector result, void *unused)
{
    const double *x = NV_DATA_S(state);
    double *f = NV_DATA_S(result);
    Inputs u = inputs_at(t);
    double net = (feed - D) * x[0];
    for (int i = 0; i < stages - 1; i++) {
        double above = liquid(i, u.V) * x[i + 1] - u.V * u.alpha * x[i] / (1 + (u.alpha - 1) * x[i]);
        f[i] = (above - net) * per_holdup;
        net = above;
    }
    f[stages - 1] = (-net - D * x[stages - 1]) * per_holdup;
    f[feed_stage] += feed * u.xfeed * per_holdup;
    if (!tall) {
        double r1 = u.k1 * x[4] * x[5], r2 = u.k2 * x[5] * x[5], w = (QA + QC) * PER_VOLUME;
        f[4] = QA * 7 * PER_VOLUME * x[3] - w * x[4] - r1;
        f[5] = QC * 5.5 * PER_VOLUME - w * x[5] - r1 - 2 * r2;
        f[6] = r1 - w * x[6];
        f[7] = r2 - w * x[7];
    }
    return 0;
}

/* The Jacobian by diagonals: J[BELOW + j - i][i] is entry (i, j). */
static double J[BELOW + 2][MOST];

static void linearize(Inputs u, const double *x)
{
    double leaving = (feed - D) * per_holdup;
    for (int i = 0; i < stages - 1; i++) {
        double d = 1 + (u.alpha - 1) * x[i], rising = u.V * u.alpha * per_holdup / (d * d);
        J[2][i] = -leaving - rising;
        J[3][i] = leaving = liquid(i, u.V) * per_holdup;
        J[1][i + 1] = rising;
    }
    J[2][stages - 1] = -u.V * per_holdup;
    if (!tall) {
        double a = u.k1 * x[5], c = u.k1 * x[4], e = 2 * u.k2 * x[5], w = (QA + QC) * PER_VOLUME;
        J[1][4] = QA * 7 * PER_VOLUME, J[2][4] = -w - a, J[3][4] = -c;
        J[1][5] = -a, J[2][5] = -w - c - 2 * e;
        J[0][6] = a, J[1][6] = c, J[2][6] = -w;
        J[0][7] = e, J[2][7] = -w;
    }
}

static int jacobian(double t, N_Vector state, N_Vector f, SUNMatrix matrix, void *unused, N_Vector a, N_Vector b, N_Vector c)
{
    linearize(inputs_at(t), NV_DATA_S(state));
    for (int k = tall ? -1 : -BELOW; k <= 1; k++)
        for (int i = k < 0 ? -k : 0; i < n && i + k < n; i++)
            *(banded ? &SM_ELEMENT_B(matrix, i, i + k) : &SM_ELEMENT_D(matrix, i, i + k)) = J[BELOW + k][i];
    return 0;
}

/* The parameters are alpha, k1 and k2, or for the tall column alpha, xfeed and Qv. */
static int sensitivity_slopes(int count, double t, N_Vector state, N_Vector f, N_Vector *S, N_Vector *result, void *unused, N_Vector a, N_Vector b)
{
    const double *x = NV_DATA_S(state);
    Inputs u = inputs_at(t);
    linearize(u, x);
    for (int j = 0; j < count; j++) {
        const double *restrict s = NV_DATA_S(S[j]);
        double *restrict r = NV_DATA_S(result[j]);
        r[0] = J[2][0] * s[0] + J[3][0] * s[1];
        for (int i = 1; i < n - 1; i++)
            r[i] = J[1][i] * s[i - 1] + J[2][i] * s[i] + J[3][i] * s[i + 1];
        r[n - 1] = J[1][n - 1] * s[n - 2] + J[2][n - 1] * s[n - 1];
        if (!tall)
            r[6] += J[0][6] * s[4], r[7] += J[0][7] * s[5];
    }
    double *first = NV_DATA_S(result[count - 3]), *second = NV_DATA_S(result[count - 2]), *third = NV_DATA_S(result[count - 1]);
    for (int i = 0; i < stages - 1; i++) {
        double per = 1 / (1 + (u.alpha - 1) * x[i]), rising = u.V * per_holdup * x[i] * (1 - x[i]) * per * per;
        first[i] -= rising, first[i + 1] += rising;
        if (tall) {
            double net = 3.5 * per_holdup * (x[i + 1] - u.alpha * x[i] * per);
            third[i] += net, third[i + 1] -= net;
        }
    }
    if (tall) {
        second[feed_stage] += feed * per_holdup;
    } else {
        second[4] -= x[4] * x[5], second[5] -= x[4] * x[5], second[6] += x[4] * x[5];
        third[5] -= 2 * x[5] * x[5], third[7] += x[5] * x[5];
    }
    return 0;
}

static void check(int flag)
{
    if (flag < 0)
        exit(1);
}

static void reset(N_Vector *S)
{
    for (int j = 0; j < columns; j++) {
        N_VConst(0, S[j]);
        if (j < columns - PARAMETERS)
            NV_Ith_S(S[j], j) = 1;
    }
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static int restarted, samples, every, method, hinted;

/* Each output is the states, then each column of sensitivities. */
static void run(void *solver, N_Vector y, N_Vector *S, double *out)
{
    static const double reactor[] = {1.1, 0.15, 2.0, 0.5};
    for (int i = 0; i < n; i++)
        NV_Ith_S(y, i) = i < stages ? 0.45 + 0.5 * i / (stages - 1) : reactor[i - stages];
    double t = 0, stop = 0, hint = 0;
    for (int sample = every; sample <= samples; sample += every) {
        while (t < sample) {
            if (t == stop) {
                stop = fmin(next_jump(t), restarted ? sample : samples);
                piece = (t + stop) / 2;
                if (t == 0 || columns > PARAMETERS)
                    reset(S);
                check(CVodeReInit(solver, t, y));
                if (columns)
                    check(CVodeSensReInit(solver, method, S));
                check(CVodeSetStopTime(solver, stop));
                check(CVodeSetInitStep(solver, fmin(hint, stop - t)));
            }
            check(CVode(solver, fmin(sample, stop), y, &t, CV_NORMAL));
            if (columns)
                check(CVodeGetSens(solver, &t, S));
            if (hinted && CVodeGetLastStep(solver, &hint) == CV_SUCCESS)
                hint *= 0.25;
        }
        for (int j = -1; j < columns; j++, out += n)
            memcpy(out, N_VGetArrayPointer(j < 0 ? y : S[j]), n * sizeof(double));
    }
}

int main(int count, char **word)
{
    tall = !strcmp(word[2], "tall-column"), restarted = !strcmp(word[3], "restarted"), samples = atoi(word[4]), every = atoi(word[5]);
    stages = tall ? 200 : 4, feed_stage = tall ? 99 : 1, n = tall ? 200 : 8, per_holdup = tall ? 0.1 : 1, feed = 7 * (tall ? 24 : 210);
    columns = !strcmp(word[6], "none") ? 0 : PARAMETERS + (strcmp(word[6], "all") ? 0 : n);
    banded = !!strstr(word[7], "band"), hinted = !!strstr(word[7], "hinted");
    method = strstr(word[7], "staggered") ? CV_STAGGERED : CV_SIMULTANEOUS;

    SUNContext context;
    check(SUNContext_Create(0, &context));
    N_Vector y = N_VNew_Serial(n, context);
    N_VEnableFusedOps_Serial(y, !!strstr(word[7], "fused"));
    N_VConst(0, y);
    N_Vector *S = columns ? N_VCloneVectorArray(columns, y) : NULL;
    SUNMatrix matrix = banded ? SUNBandMatrix(n, 1, tall ? 1 : BELOW, context) : SUNDenseMatrix(n, n, context);
    void *solver = CVodeCreate(CV_BDF, context);
    check(CVodeInit(solver, slopes, 0, y));
    check(CVodeSetLinearSolver(solver, banded ? SUNLinSol_Band(y, matrix, context) : SUNLinSol_Dense(y, matrix, context), matrix));
    check(CVodeSetJacFn(solver, jacobian));
    check(CVodeSetMaxNumSteps(solver, 1000000));
    check(CVodeSetMaxErrTestFails(solver, 50));
    check(CVodeSetMaxHnilWarns(solver, -1));
    if (columns) {
        reset(S);
        check(CVodeSensInit(solver, columns, method, sensitivity_slopes, S));
        check(CVodeSensEEtolerances(solver));
        check(CVodeSetSensErrCon(solver, !strstr(word[7], "uncontrolled")));
    }

    size_t size = (size_t)(samples / every) * n * (1 + columns);
    double *out = malloc(size * sizeof(double));
    printf("{\"seconds\": [");
    for (int k = 8; k < count; k++) {
        check(CVodeSStolerances(solver, atof(word[k]), 0.01 * atof(word[k])));
        /* The least processor time of the runs that fit in 10 ms, or of three if they fit in 60 ms. */
        double best = INFINITY;
        for (double first = now(), began = first, runs = 0; began - first < (runs < 3 ? 0.06 : 0.01); began = now(), runs++) {
            run(solver, y, S, out);
            best = fmin(best, now() - began);
        }
        char path[4096];
        snprintf(path, sizeof path, "%s/%d.bin", word[1], k - 8);
        FILE *file = fopen(path, "wb");
        check(file && fwrite(out, sizeof(double), size, file) == size && !fclose(file) ? 0 : -1);
        printf("%s%g", k > 8 ? ", " : "", best);
    }
    puts("]}");
    return 0;
}
