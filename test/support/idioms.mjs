// Small programs on real packages, each as its package's users write it in TypeScript. Each calls what it imports.

export const IDIOM_FILES = {
  'config/default.json': { db: { host: 'db.internal' } },
  'locales/de.json': { Hello: 'Hallo' },
  'locales/en.json': { Hello: 'Hello' },
};

export const IDIOMS = {
  config: `import * as config from 'config'; console.log(config.has('db.host'), config.get('db.host'), config.has('no'));`,
  joi: `import * as Joi from 'joi'; console.log(Joi.object({ age: Joi.number().min(18) }).validate({ age: 3 }).error.message);`,
  nconf: `import * as nconf from 'nconf'; nconf.use('memory'); nconf.set('a:b', 1); nconf.defaults({ c: 2 }); console.log(nconf.get('a'), nconf.get('c'));`,
  mongoose: `import * as mongoose from 'mongoose'; mongoose.set('strictQuery', true);
    const Cat = mongoose.model('Cat', new mongoose.Schema({ name: String }));
    console.log(new Cat({ name: 1 }).name, mongoose.modelNames(), mongoose.get('strictQuery'), mongoose.connection.readyState);`,
  loglevel: `import * as log from 'loglevel'; log.info('hidden'); log.setLevel('info'); log.info('shown'); console.log(log.getLevel());`,
  'loglevel, by name': `import { info, setLevel } from 'loglevel'; setLevel('info'); info('shown'); Promise.resolve('passed on').then(info);`,
  lodash: `import { chunk, curry, identity, map, memoize } from 'lodash'; const twice = memoize((n: number) => n * 2);
    console.log(chunk(map([1, 2, 3], twice), 2), map([4], identity), twice.cache.size, curry((a, b) => a - b)(5)(2));`,
  moment: `import { duration, locale, utc } from 'moment'; locale('de'); console.log(utc(0).format('MMMM'), duration(2, 'days').humanize(), locale());`,
  dayjs: `import { extend, isDayjs, unix } from 'dayjs'; import utc from 'dayjs/plugin/utc.js'; extend(utc); console.log(unix(0).utc().format(), isDayjs(1));`,
  winston: `import * as winston from 'winston'; winston.add(new winston.transports.Console({ format: winston.format.simple() })); winston.info('up'); winston.debug('hidden');`,
  validator: `import { isEmail, normalizeEmail } from 'validator'; console.log(['a@b.co', 'no'].map((text) => isEmail(text)), normalizeEmail('A@B.co'));`,
  qs: `import { parse, stringify } from 'qs'; console.log(stringify(parse('a[b]=1&c=2')));`,
  semver: `import { compare, inc, SemVer } from 'semver'; console.log(['1.10.0', '1.2.0'].sort(compare), compare('1.0.0', '2.0.0'), inc(new SemVer('1.0.0'), 'minor'));`,
  debug: `import { enable, enabled, disable } from 'debug'; enable('a:*'); console.log(enabled('a:b'), enabled('b'), disable());`,
  mime: `import * as mime from 'mime'; mime.define({ 'text/made-up': ['mu'] }); console.log(mime.getType('a.mu'), mime.getExtension('text/html'));`,
  handlebars: `import * as Handlebars from 'handlebars'; Handlebars.registerHelper('loud', (text) => text.toUpperCase()); console.log(Handlebars.compile('{{loud a}}')({ a: 'x' }));`,
  mustache: `import { render } from 'mustache'; console.log(render('{{a}}', { a: '<' }));`,
  sinon: `import * as sinon from 'sinon'; const box = { read: () => 'real' }; sinon.stub(box, 'read').returns('stub'); console.log(box.read()); sinon.restore(); console.log(box.read());`,
  numeral: `import * as numeral from 'numeral'; numeral.defaultFormat('0.0'); numeral.zeroFormat('none'); console.log(numeral.locale(), numeral.validate('1,000'), numeral.options.zeroFormat);`,
  bluebird: `import * as Bluebird from 'bluebird'; Bluebird.map([1, 2], (n) => Bluebird.delay(1, n * 2)).then((all) => console.log(all));`,
  jsonwebtoken: `import { JsonWebTokenError, sign, verify } from 'jsonwebtoken'; try { verify(sign({}, 'a'), 'b'); } catch (error) { console.log(error instanceof JsonWebTokenError, error.constructor === JsonWebTokenError); }`,
  bcryptjs: `import { compareSync, hashSync } from 'bcryptjs'; console.log(compareSync('a', hashSync('a', 4)), compareSync('b', hashSync('a', 4)));`,
  papaparse: `import { parse, unparse } from 'papaparse'; console.log(JSON.stringify(unparse(parse('a,b\\n1,2', { header: true }).data)));`,
  'crypto-js': `import { enc, SHA256 } from 'crypto-js'; console.log(SHA256('a').toString(enc.Base64));`,
  chalk: `import * as chalk from 'chalk'; console.log(chalk.red('plain'), JSON.stringify(new chalk.Instance({ level: 1 }).bold('b')), chalk.hex('#f00')('c'));`,
  commander: `import * as program from 'commander'; program.option('-n, --name <name>'); program.parse(['node', 'app', '-n', 'ada']); console.log(program.opts().name);`,
  i18n: `import * as i18n from 'i18n'; i18n.configure({ locales: ['en', 'de'], directory: 'locales', updateFiles: false }); i18n.setLocale('de'); console.log(i18n.__('Hello'), i18n.getLocale());`,
  npmlog: `import * as log from 'npmlog'; log.on('log', ({ message }) => console.log(message)); log.silly('prefix', 'recorded'); console.log(log.record.length);`,
  signale: `import * as signale from 'signale'; signale.config({ displayFilename: true, displayBadge: false }); signale.disable(); signale.info('hidden'); signale.enable(); signale.info('shown');`,
  'fs-extra': `import { pathExistsSync, readJsonSync } from 'fs-extra'; console.log(pathExistsSync('absent'), readJsonSync('config/default.json'));`,
  pluralize: `import { addIrregularRule, plural } from 'pluralize'; addIrregularRule('ox', 'oxes'); console.log(plural('ox'), ['cat'].map(plural));`,
  'await-to-js': `import to from 'await-to-js'; to(Promise.reject(1)).then((result) => console.log(result));`,
  '@babel/traverse': `import traverse from '@babel/traverse'; import { parse } from '@babel/parser'; traverse(parse('a + b'), { Identifier({ node }) { console.log(node.name); } });`,
  '@babel/generator': `import { parse } from '@babel/parser'; import('@babel/generator').then(({ default: generate }) => console.log(generate(parse('a+b')).code));`,
  'async-validator': `import Schema from 'async-validator'; new Schema({ a: { required: true } }).validate({}, { suppressWarning: true }, (errors) => console.log(errors[0].message)).catch(() => {});`,
  ajv: `import Ajv from 'ajv'; console.log(new Ajv().validate({ type: 'number' }, 'a'));`,
};
